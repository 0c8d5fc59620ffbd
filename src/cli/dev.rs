//! `plinth dev`.

use std::net::SocketAddr;

use clap::Args;

use super::reload::Reloader;
use super::serve::{address, bind, serve_until_signal};
use super::{Context, TenantArg, print};
use crate::catalog::Mode;
use crate::error::{Error, Result};
use crate::gateway::NewKey;

const OWNER: &str = "owner@example.com";

#[derive(Args)]
pub(super) struct Command {
    /// The loopback address to listen on [default: 127.0.0.1:4000]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    listen: Option<SocketAddr>,
    #[command(flatten)]
    tenant: TenantArg,
}

impl Command {
    pub async fn run(self, mut context: Context) -> Result<()> {
        let settings = &mut context.settings;
        settings.graphiql.enabled = true;
        settings.automation.mail_dir.get_or_insert_with(|| "data/mail".into());
        let (listener, url) = bind(self.address(settings.listen)?).await?;

        let builder = context.or_demo().with_examples()?.builder();
        let mut reloader = Reloader::new(&builder, self.tenant.clone());
        let application = builder.application()?;
        application.warn();
        let gateway = builder.connect().await?;
        gateway.parts.services.catalog.sync(&application.declaration, Mode::Sync).await?.log();
        let key = gateway.create_key(NewKey::new(OWNER).tenant(&self.tenant.name).roles(["owner"])).await?;
        reloader.seed(&gateway, &application.files).await;
        gateway.start_background_work();

        let key = key.secret.expose();
        let what = if builder.demo {
            "the built-in demo; `plinth init` starts your own"
        } else {
            "your application"
        };
        let serving = serve_until_signal(&gateway, listener, || {
            tracing::info!("Listening on {url}");
            print(format_args!("\nPlinth is serving {what}.\n"))?;
            // A fragment never leaves the browser, so the key reaches no access log.
            print(format_args!("  GraphiQL   {url}/graphiql#key={key}"))?;
            print(format_args!("  Endpoint   {url}/graphql"))?;
            print(format_args!("  Owner key  {key}\n"))
        });
        tokio::select! {
            served = serving => served,
            never = reloader.run(&gateway) => match never {},
        }
    }

    /// The settings' address is meant for `serve`, so only its port counts unless it is on loopback.
    fn address(&self, configured: SocketAddr) -> Result<SocketAddr> {
        match self.listen {
            Some(address) if address.ip().is_loopback() => Ok(address),
            Some(address) => Err(Error::bad_input(format!(
                "`dev` listens on loopback only, and {address} is not; use `plinth serve` for that"
            ))),
            None if configured.ip().is_loopback() => Ok(configured),
            None => Ok(([127, 0, 0, 1], configured.port()).into()),
        }
    }
}
