//! `plinth key`.

use clap::Subcommand;

use super::{Context, TenantArg, print};
use crate::error::Result;
use crate::gateway::NewKey;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print a new API key, and create its user if there is none
    Create {
        /// The user's address
        #[arg(long)]
        email: String,
        /// A role to give the user; may be repeated
        #[arg(long = "role", value_name = "ROLE")]
        roles: Vec<String>,
        /// Make a new user an agent
        #[arg(long)]
        agent: bool,
        #[command(flatten)]
        tenant: TenantArg,
    },
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let Self::Create { email, roles, agent, tenant } = self;
        let key = NewKey::new(email).tenant(tenant.name).roles(roles).agent(agent);
        print(context.open().await?.create_key(key).await?.secret.expose())
    }
}
