//! Learning of changes to tenants, here and on other gateways, and passing them on.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};
use std::time::Duration;

use tokio::sync::broadcast;
use tokio_util::sync::CancellationToken;

use super::Catalog;
use crate::error::Result;
use crate::store::Channel;
use crate::store::tenants::{self, Versions};
use crate::value::TenantId;

/// A wake-up only makes the next poll come sooner, so a lost one costs no more than this.
const POLL_INTERVAL: Duration = Duration::from_millis(400);

/// Something about a tenant has changed, on this gateway or another. One change may be told twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Its objects, attributes, role definitions or settings.
    Metadata(TenantId),
    /// Its keys, role assignments or active users.
    Access(TenantId),
}

type Listener = Box<dyn Fn(Change) + Send + Sync>;

pub(super) struct Audience {
    listeners: RwLock<Vec<Listener>>,
    subscribers: broadcast::Sender<Change>,
}

impl Audience {
    pub fn new() -> Self {
        Self { listeners: RwLock::default(), subscribers: broadcast::Sender::new(4_096) }
    }

    fn tell(&self, change: Change) {
        for listener in self.listeners.read().unwrap_or_else(PoisonError::into_inner).iter() {
            listener(change);
        }
        // This fails only when nobody subscribes.
        drop(self.subscribers.send(change));
    }
}

/// What the last poll found.
#[derive(Default)]
struct Seen {
    total: i64,
    tenants: HashMap<TenantId, Versions>,
}

impl Catalog {
    /// Every change from now on. [`Self::caller`] reflects each by the time that it arrives.
    pub fn changes(&self) -> broadcast::Receiver<Change> {
        self.0.audience.subscribers.subscribe()
    }

    /// Calls `listener` at each change; for one made here, before the commit returns.
    pub fn on_change(&self, listener: impl Fn(Change) + Send + Sync + 'static) {
        self.0.audience.listeners.write().unwrap_or_else(PoisonError::into_inner).push(Box::new(listener));
    }

    /// Tells this gateway at once, and wakes the others. Call it after the commit.
    pub fn announce(&self, change: Change) {
        self.take_note(change);
        match change {
            Change::Metadata(tenant) => self.0.database.notify(Channel::Metadata, Some(tenant)),
            Change::Access(tenant) => self.0.database.notify(Channel::Access, Some(tenant)),
        }
    }

    pub(super) fn take_note(&self, change: Change) {
        if let Change::Metadata(tenant) = change {
            self.0.caches.expire(tenant, None);
        }
        self.0.audience.tell(change);
    }

    /// Follows the changes that other gateways make, until `stop` is cancelled.
    pub async fn watch(self, stop: CancellationToken) {
        let database = &self.0.database;
        let (mut metadata, mut access) =
            (database.listen(Channel::Metadata), database.listen(Channel::Access));
        let mut seen = Seen::default();
        let follow = async {
            loop {
                if let Err(error) = self.poll(&mut seen).await {
                    tracing::debug!(%error, "cannot poll for changes to tenants");
                }
                tokio::select! {
                    _ = metadata.next() => {}
                    _ = access.next() => {}
                    () = tokio::time::sleep(POLL_INTERVAL) => {}
                }
            }
        };
        stop.run_until_cancelled(follow).await;
    }

    async fn poll(&self, seen: &mut Seen) -> Result<()> {
        let conn = self.0.database.read(None);
        let ((), total) = tokio::try_join!(conn.check_format(), tenants::total_versions(&conn))?;
        if total == seen.total {
            return Ok(());
        }
        // A tenant that is new to the watcher may have been cached, and changed, before this poll.
        for (tenant, now) in tenants::versions(&conn).await? {
            let before = seen.tenants.insert(tenant, now);
            if before.is_none_or(|before| before.schema != now.schema) {
                self.0.caches.expire(tenant, Some(now.schema));
                self.0.audience.tell(Change::Metadata(tenant));
            }
            if before.is_none_or(|before| before.access != now.access) {
                self.0.audience.tell(Change::Access(tenant));
            }
        }
        seen.total = total;
        Ok(())
    }
}
