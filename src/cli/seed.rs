//! `plinth seed`.

use clap::Args;

use super::loading::{loader, progress_bar, report};
use super::{Context, TenantArg};
use crate::datasets::{Environment, SeedOptions, Summary};
use crate::error::{Error, Result};
use crate::gateway::Gateway;
use crate::metadata::Files;

#[derive(Args)]
pub(super) struct Command {
    /// Load the datasets for production, not those for development
    #[arg(long, conflicts_with = "test")]
    prod: bool,
    /// Load the datasets for tests
    #[arg(long)]
    test: bool,
    /// First delete every record of the seeded objects, except users
    #[arg(long)]
    reset: bool,
    /// Confirm --reset with --prod
    #[arg(long)]
    yes: bool,
    #[command(flatten)]
    tenant: TenantArg,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        if self.prod && self.reset && !self.yes {
            return Err(Error::bad_input(
                "--reset deletes every record of the seeded objects; with --prod, add --yes",
            ));
        }
        let environment = match (self.prod, self.test) {
            (true, _) => Environment::Prod,
            (_, true) => Environment::Test,
            _ => Environment::Dev,
        };
        let files = context.builder().files()?;
        let options = SeedOptions { environment, reset: self.reset };
        report(&load(&context.open().await?, &self.tenant, &files, options).await?)
    }
}

pub(super) async fn load(
    gateway: &Gateway,
    tenant: &TenantArg,
    files: &Files,
    options: SeedOptions,
) -> Result<Summary> {
    loader(gateway, tenant, files, &progress_bar()).await?.seed(options).await
}
