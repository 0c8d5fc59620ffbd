//! Carries wake-ups between gateways with `NOTIFY`.
//!
//! They leave on a connection of their own, after the commit: a `NOTIFY` inside each write would make all commits
//! queue for one lock.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;
use tokio_util::task::AbortOnDropHandle;

use super::connection::Connector;
use super::errors;
use crate::error::Result;
use crate::store::driver::wake::Hub;
use crate::store::driver::{Channel, faults};
use crate::value::TenantId;

/// Wake-ups that come within this time of the last leave together.
const PACE: Duration = Duration::from_millis(20);
const RECONNECT: Duration = Duration::from_millis(500);

pub(in crate::store::driver) struct Relay {
    outgoing: Arc<Outgoing>,
    _task: AbortOnDropHandle<()>,
}

#[derive(Default)]
struct Outgoing {
    pending: Mutex<HashSet<(Channel, Option<TenantId>)>>,
    ready: Notify,
}

impl Relay {
    pub(super) fn start(connector: Arc<Connector>, hub: Hub) -> Self {
        let outgoing = Arc::new(Outgoing::default());
        let queue = outgoing.clone();
        let task = tokio::spawn(async move {
            loop {
                if let Err(error) = serve(&connector, &hub, &queue).await {
                    tracing::debug!(%error, "not listening to other gateways");
                }
                tokio::time::sleep(RECONNECT).await;
            }
        });
        Self { outgoing, _task: AbortOnDropHandle::new(task) }
    }

    pub fn send(&self, channel: Channel, tenant: Option<TenantId>) {
        if self.outgoing.pending.lock().unwrap_or_else(PoisonError::into_inner).insert((channel, tenant)) {
            self.outgoing.ready.notify_one();
        }
    }
}

/// Listens and sends until the connection fails. A payload is `origin channel tenant`.
async fn serve(connector: &Arc<Connector>, hub: &Hub, outgoing: &Outgoing) -> Result<()> {
    let origin = rand::random::<u64>().to_string();
    let (listeners, own) = (hub.clone(), origin.clone());
    let mut connection = connector
        .connect(move |notification| {
            let mut parts = notification.payload().split(' ');
            if parts.next() != Some(&own)
                && let Some(channel) =
                    parts.next().and_then(|index| Channel::ALL.get(index.parse::<usize>().ok()?))
            {
                listeners.wake(*channel, parts.next().and_then(|id| id.parse().ok()).map(TenantId));
            }
        })
        .await?;
    let client = &connection.client;
    client.batch_execute("SET synchronous_commit = off; LISTEN plinth").await.map_err(errors::map)?;
    let notify = "SELECT pg_notify('plinth', payload) FROM unnest($1::text[]) payload";
    let notify = client.prepare(notify).await.map_err(errors::map)?;
    // Anything may have happened while nobody listened.
    for channel in Channel::ALL {
        hub.wake(channel, None);
    }
    loop {
        tokio::select! {
            () = outgoing.ready.notified() => {}
            _ = &mut connection.task => return Err(faults::unavailable("the connection closed")),
        }
        let pending = std::mem::take(&mut *outgoing.pending.lock().unwrap_or_else(PoisonError::into_inner));
        let payloads: Vec<String> = pending
            .into_iter()
            .map(|(channel, tenant)| {
                let tenant = tenant.map(|tenant| tenant.0.to_string()).unwrap_or_default();
                format!("{origin} {} {tenant}", channel as usize)
            })
            .collect();
        client.execute(&notify, &[&payloads]).await.map_err(errors::map)?;
        tokio::time::sleep(PACE).await;
    }
}
