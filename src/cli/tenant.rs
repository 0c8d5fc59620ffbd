//! `plinth tenant`.

use clap::{Args, Subcommand};

use super::{Context, print};
use crate::error::{Error, Result};
use crate::gateway::TenantOptions;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Add a tenant
    Create(Change),
    /// Change a tenant's time zone or env values
    Set(Change),
    /// Print each tenant's name, time zone and the names of its env values
    List,
}

#[derive(Args)]
pub(super) struct Change {
    /// The tenant's name
    name: String,
    /// The IANA zone in which its days begin [default for a new tenant: UTC]
    #[arg(long, value_name = "ZONE")]
    time_zone: Option<String>,
    /// Its own value for ${env.NAME}; may be repeated. An empty value removes it.
    #[arg(long, value_name = "NAME=VALUE")]
    env: Vec<String>,
}

impl Change {
    fn options(&self) -> Result<TenantOptions> {
        let mut options = self.time_zone.iter().fold(TenantOptions::default(), TenantOptions::time_zone);
        for pair in &self.env {
            let (name, value) =
                pair.split_once('=').ok_or_else(|| Error::bad_input("--env takes NAME=VALUE"))?;
            options = options.env(name, value);
        }
        Ok(options)
    }
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        match self {
            Self::Create(change) => {
                let options = change.options()?;
                context.open().await?.create_tenant(&change.name, options).await
            }
            Self::Set(change) => {
                let options = change.options()?;
                context.open().await?.update_tenant(&change.name, options).await
            }
            Self::List => {
                for tenant in context.open().await?.parts.services.catalog.tenants().await? {
                    let zone = tenant.time_zone.iana_name().unwrap_or("UTC");
                    let env: Vec<&str> = tenant.env.keys().map(String::as_str).collect();
                    print(format!("{}\t{zone}\t{}", tenant.name, env.join(",")).trim_end())?;
                }
                Ok(())
            }
        }
    }
}
