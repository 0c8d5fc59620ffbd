//! `plinth schema`.

use std::sync::Arc;

use clap::Args;

use super::{Context, print};
use crate::access::Shape;
use crate::error::Result;
use crate::graphql::Schemas;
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
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let registry = self.registry(&context).await?;
        for role in &self.roles {
            role_name(&registry, role)?;
        }
        let sdl = Schemas::new(Arc::new(context.settings)).sdl(&Shape::new(registry, &self.roles))?;
        print(sdl.trim_end())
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
