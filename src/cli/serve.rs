//! `plinth serve`.

use std::net::SocketAddr;

use clap::Args;
use tokio::net::TcpListener;

use super::Context;
use super::signals::Signals;
use crate::error::{Error, Result};
use crate::gateway::Gateway;

#[derive(Args)]
pub(super) struct Command {
    /// The address to listen on [default: 127.0.0.1:4000]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    listen: Option<SocketAddr>,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let (listener, url) = bind(self.listen.unwrap_or(context.settings.listen)).await?;
        let gateway = context.builder().start().await?;
        serve_until_signal(&gateway, listener, || {
            tracing::info!("Listening on {url}");
            Ok(())
        })
        .await
    }
}

pub(super) fn address(text: &str) -> Result<SocketAddr, &'static str> {
    text.replacen("localhost:", "127.0.0.1:", 1)
        .parse()
        .map_err(|_| "it must be like 127.0.0.1:4000 or [::]:4000")
}

/// Done before anything else, so that a port in use changes nothing in the database.
pub(super) async fn bind(address: SocketAddr) -> Result<(TcpListener, String)> {
    let refused = |error| {
        Error::bad_input(format!("Cannot listen on {address}: {error}. Choose another with --listen"))
    };
    let listener = TcpListener::bind(address).await.map_err(refused)?;
    let url = format!("http://{}", listener.local_addr().map_err(refused)?);
    Ok((listener, url))
}

/// Calls `announce` once nothing can stop the start. The first signal drains; a second gives up on that.
pub(super) async fn serve_until_signal(
    gateway: &Gateway,
    listener: TcpListener,
    announce: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let router = gateway.router()?;
    let mut signals = Signals::new().map_err(Error::internal)?;
    announce()?;
    let serving = gateway.clone();
    let server = tokio::spawn(async move { serving.serve_routes(listener, router).await });

    signals.next().await;
    tracing::info!("Finishing the requests in progress");
    tokio::select! {
        () = gateway.shutdown() => server.await.map_err(Error::internal)?,
        () = signals.next() => Err(Error::bad_input("Stopped before the requests in progress had finished")),
    }
}
