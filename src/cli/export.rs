//! `plinth export`.

use std::io::IsTerminal;

use clap::Args;

use super::loading::{caller, progress_bar};
use super::{Context, TenantArg};
use crate::datasets::{self, Format};
use crate::error::Result;

#[derive(Args)]
pub(super) struct Command {
    /// The object whose records go to standard output
    object: String,
    /// The form to write them in
    #[arg(long, value_enum, default_value = "csv", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    tenant: TenantArg,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let gateway = context.open().await?;
        let session = gateway.parts.services.records.read(caller(&gateway, &self.tenant).await?);
        let (mut out, bar) = (std::io::stdout(), progress_bar());
        // On a terminal, the rows themselves show the progress.
        let shows_bar = !out.is_terminal();
        let progress = |done, total| {
            if shows_bar {
                bar(done, total)
            }
        };
        datasets::export(&session, &self.object, self.format, &mut out, &progress).await
    }
}
