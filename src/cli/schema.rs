//! `plinth schema`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use super::{Context, print};
use crate::access::Shape;
use crate::error::{Error, Result};
use crate::graphql::{Schemas, diff};
use crate::identity::role_name;
use crate::metadata::Registry;

#[derive(Args)]
pub(super) struct Command {
    /// Print what this role sees; may be repeated
    #[arg(long = "role", value_name = "NAME", default_value = "owner")]
    roles: Vec<String>,
    /// Print this tenant's schema from the database, instead of the declared one from the files
    #[arg(long, value_name = "NAME")]
    tenant: Option<String>,
    /// Print the changes since this saved schema instead, and fail if one would break a client
    #[arg(long, value_name = "FILE")]
    diff: Option<PathBuf>,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let registry = self.registry(&context).await?;
        for role in &self.roles {
            role_name(&registry, role)?;
        }
        let sdl = Schemas::new(Arc::new(context.settings)).sdl(&Shape::new(registry, &self.roles))?;
        match &self.diff {
            Some(saved) => compare(saved, &sdl),
            None => print(sdl.trim_end()),
        }
    }

    async fn registry(&self, context: &Context) -> Result<Arc<Registry>> {
        let Some(tenant) = &self.tenant else {
            let application = context.builder().application()?;
            application.warn();
            return Ok(application.registry);
        };
        let gateway = context.builder().connect().await?;
        let catalog = &gateway.parts.services.catalog;
        Ok(catalog.system(catalog.tenant_named(tenant).await?.id).await?.registry().clone())
    }
}

fn compare(saved: &Path, sdl: &str) -> Result<()> {
    let name = saved.display().to_string();
    let bytes =
        std::fs::read(saved).map_err(|error| Error::bad_input(format!("Cannot read {name}: {error}")))?;
    // PowerShell saves redirected output as UTF-16, which `decode` knows by its byte-order mark.
    let differences = diff(&encoding_rs::UTF_8.decode(&bytes).0, &name, sdl)?;
    for difference in &differences {
        print(difference)?;
    }
    match differences.iter().filter(|difference| difference.breaking).count() {
        0 => Ok(()),
        count => Err(Error::conflict(format!("{count} of the changes since {name} would break clients"))),
    }
}
