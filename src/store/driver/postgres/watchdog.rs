//! Finds a connection that will never answer again, although its socket stays open.
//!
//! TCP notices a host that vanishes, but not a proxy that hangs or has lost its other side. A time limit cannot
//! tell that from a slow statement either, so the server is asked, on a new connection.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use tokio::time::{sleep, timeout};
use tokio_postgres::Client;

use super::connection::Connector;

/// How long a connection is quiet before it is pinged, and again before the server is asked about it.
const PATIENCE: Duration = Duration::from_secs(3);
/// Time for a reply to arrive that left just before the server was asked.
const IN_TRANSIT: Duration = Duration::from_secs(1);

/// A pooler may have handed the lost connection's session to the one that asks.
const IS_AT_WORK: &str = "SELECT EXISTS (SELECT FROM pg_stat_activity \
    WHERE pid = $1 AND pid <> pg_backend_pid() AND usename = session_user AND wait_event_type IS DISTINCT FROM 'Client')";

/// Moves whenever a socket has something to send or to receive.
#[derive(Clone, Default)]
pub(super) struct Traffic(Arc<AtomicU64>);

impl Traffic {
    pub fn note(&self) {
        self.0.fetch_add(1, Relaxed);
    }

    async fn is_none_during(&self, wait: impl Future<Output = ()>) -> bool {
        let before = self.0.load(Relaxed);
        wait.await;
        self.0.load(Relaxed) == before
    }

    async fn until_quiet(&self) {
        while !self.is_none_during(sleep(PATIENCE)).await {}
    }
}

pub(super) struct Watchdog {
    pub connector: Arc<Connector>,
    pub client: Arc<Client>,
    pub traffic: Traffic,
    /// The server's process for this connection.
    pub backend: i32,
}

impl Watchdog {
    /// Returns once the connection is of no more use. It costs a busy one nothing.
    pub async fn until_lost(self) {
        while !self.client.is_closed() {
            self.traffic.until_quiet().await;
            tokio::select! {
                biased;
                _ = self.client.check_connection() => {}
                () = self.until_forsaken() => {
                    return tracing::warn!("Closing a database connection that has stopped answering");
                }
            }
        }
    }

    /// Returns when the server, which owes this connection a reply, says that it is not working on one.
    async fn until_forsaken(&self) {
        loop {
            self.traffic.until_quiet().await;
            let mut is_at_work = None;
            let inquiry = async {
                is_at_work = self.is_at_work().await;
                sleep(IN_TRANSIT).await;
            };
            if self.traffic.is_none_during(inquiry).await && is_at_work == Some(false) {
                return;
            }
        }
    }

    /// None if the server does not say: it may only be busy, and a long migration must not be lost to that.
    async fn is_at_work(&self) -> Option<bool> {
        let _alone = self.connector.inquiry.lock().await;
        let ask = async {
            let (client, _socket) = self.connector.dial(drop, Traffic::default()).await.ok()?;
            client.query_one(IS_AT_WORK, &[&self.backend]).await.ok()?.try_get(0).ok()
        };
        timeout(PATIENCE, ask).await.ok().flatten()
    }
}
