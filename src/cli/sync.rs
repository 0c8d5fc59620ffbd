//! `plinth sync`.

use clap::Args;

use super::{Context, print};
use crate::catalog::Mode;
use crate::error::Result;

#[derive(Args)]
pub(super) struct Command {
    /// Print the changes, and make none
    #[arg(long)]
    dry_run: bool,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let builder = context.builder();
        let application = builder.application()?;
        application.warn();
        let mode = if self.dry_run { Mode::DryRun } else { Mode::Sync };
        let report =
            builder.connect().await?.parts.services.catalog.sync(&application.declaration, mode).await?;
        print(report.to_string().trim_end())
    }
}
