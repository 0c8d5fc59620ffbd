//! HTTP and WebSocket.

use tokio::net::TcpListener;

use crate::error::Result;
use crate::gateway::Gateway;

impl Gateway {
    /// The gateway's routes, to serve or to merge into another application's.
    pub fn router(&self) -> Result<axum::Router> {
        todo!()
    }

    /// Serves [`Self::router`] until [`Self::shutdown`], then finishes the requests that have begun.
    pub async fn serve(&self, listener: TcpListener) -> Result<()> {
        todo!()
    }
}
