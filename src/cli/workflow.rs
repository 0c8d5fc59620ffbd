//! `plinth workflow`.

use clap::Subcommand;

use super::{Context, TenantArg, print};
use crate::error::{Error, Result};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a scheduled workflow now
    Run {
        /// The workflow's name
        name: String,
        #[command(flatten)]
        tenant: TenantArg,
    },
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let Self::Run { name, tenant } = self;
        let gateway = context.open().await?;
        let services = &gateway.parts.services;
        let tenant = services.catalog.tenant_named(&tenant.name).await?;
        let visited = services.automation.run_workflow(tenant.id, &name).await?;
        print(format_args!("{name}: {} succeeded, {} failed", visited.succeeded, visited.failed))?;
        match visited.failed {
            0 => Ok(()),
            _ => Err(Error::bad_input(format!("{name} failed on some records; its runs say why"))),
        }
    }
}
