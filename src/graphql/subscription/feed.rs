//! A gateway's one view of the change log: it numbers what is committed, tells subscribers how far the log
//! reaches, keeps what they would otherwise each read and render, and drops what has expired.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::{FutureExt, TryFutureExt};
use jiff::SignedDuration;
use moka::future::Cache;
use moka::policy::EvictionPolicy;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

use super::{Events, cursor, sharing};
use crate::access::Shape;
use crate::catalog::Change;
use crate::error::Result;
use crate::graphql::{Engine, Services};
use crate::store::changes::{self, Ends, Entry};
use crate::store::{Channel, Database, tenants};
use crate::value::{Clock, Fingerprint, TenantId};

/// How often the log is looked at without a wake-up, which can be lost.
const POLL: Duration = Duration::from_millis(500);
/// How often the logs of all tenants are numbered and trimmed.
const UPKEEP: Duration = Duration::from_secs(60);
/// The most entries read and rendered at once.
const STRETCH: usize = 64;
/// How long, and in how much memory, a stretch waits for the other subscribers.
const KEPT_FOR: Duration = Duration::from_secs(2);
const KEPT_BYTES: u64 = 32 << 20;
/// About what a kept stretch or one of its items costs beside its text.
const OVERHEAD: usize = 256;

/// The shapes of which it is remembered whether their events differ from one user to the next.
const SHAPES: u64 = 10_000;

/// Clones share it.
#[derive(Clone)]
pub(crate) struct Feed(Arc<Shared>);

struct Shared {
    engine: Engine,
    clock: Arc<dyn Clock>,
    followed: Mutex<HashMap<TenantId, Followed>>,
    entries: Cache<(TenantId, i64), Stretch<Arc<[Entry]>>>,
    rendered: Cache<(Fingerprint, i64), Stretch<Events>>,
    personal: moka::sync::Cache<Fingerprint, bool>,
}

/// A tenant that has subscribers.
#[derive(Default)]
struct Followed {
    /// How far they may read.
    newest: watch::Sender<i64>,
    /// The tenant's version of keys and assignments when that last moved.
    access_version: i64,
}

/// What follows some position, as far as `through`.
#[derive(Clone)]
pub(super) struct Stretch<Items> {
    pub items: Items,
    pub through: i64,
}

impl Feed {
    pub fn new(engine: Engine, clock: Arc<dyn Clock>) -> Self {
        Self(Arc::new(Shared {
            engine,
            clock,
            followed: Mutex::default(),
            entries: cache(|entry: &Entry| entry.bytes),
            rendered: cache(bytes::Bytes::len),
            personal: moka::sync::Cache::new(SHAPES),
        }))
    }

    /// The background work, until `stop`.
    pub async fn run(self, stop: CancellationToken) {
        stop.run_until_cancelled(futures_util::future::join(self.tail(), self.keep_up())).await;
    }

    pub(super) fn engine(&self) -> &Engine {
        &self.0.engine
    }

    pub(super) fn services(&self) -> &Services {
        &self.0.engine.services
    }

    pub(super) fn is_personal(&self, shape: &Shape) -> bool {
        self.0.personal.get_with(shape.fingerprint(), || sharing::is_personal(shape))
    }

    /// The log's ends now, and its newest position from now on.
    pub(super) async fn follow(&self, tenant: TenantId) -> Result<(Ends, watch::Receiver<i64>)> {
        let newest = self.followed().entry(tenant).or_default().newest.subscribe();
        let ends = changes::number_all(self.database(), tenant).await?;
        self.announce(tenant, ends).await?;
        Ok((ends, newest))
    }

    /// The entries after `position`, which must be behind the newest.
    pub(super) async fn entries(&self, tenant: TenantId, position: i64) -> Result<Stretch<Arc<[Entry]>>> {
        let read = async {
            let newest = self.newest(tenant).max(position);
            let conn = self.database().read(Some(tenant));
            let entries = changes::between(&conn, tenant, position, newest, STRETCH).await?;
            let last = entries.last().map_or(position, |entry| entry.position);
            // Entries are missing where a history was erased, or where the log has been trimmed meanwhile.
            if entries.first().is_none_or(|first| first.position > position + 1) {
                cursor::check(position, changes::ends(&conn, tenant).await?)?;
            }
            let through = if entries.len() == STRETCH { last } else { newest };
            Ok::<_, crate::Error>(Stretch { items: entries.into(), through })
        };
        self.0.entries.try_get_with((tenant, position), read).await.map_err(Arc::unwrap_or_clone)
    }

    /// Runs `render` unless another subscriber with the same key has, or is doing so.
    pub(super) async fn shared(
        &self,
        key: (Fingerprint, i64),
        render: impl Future<Output = Result<Stretch<Events>>>,
    ) -> Result<Stretch<Events>> {
        self.0.rendered.try_get_with(key, render).await.map_err(Arc::unwrap_or_clone)
    }

    async fn tail(&self) {
        let mut listener = self.database().listen(Channel::Changes);
        let mut poll = tokio::time::interval(POLL);
        poll.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        // None stands for every tenant.
        let mut due: HashSet<Option<TenantId>> = HashSet::new();
        loop {
            if due.is_empty() {
                due.insert(tokio::select! { woken = listener.next() => woken, _ = poll.tick() => None });
            }
            while let Some(woken) = listener.next().now_or_never() {
                due.insert(woken);
            }
            let tenants: Vec<TenantId> = {
                let mut followed = self.followed();
                followed.retain(|_, followed| followed.newest.receiver_count() > 0);
                followed
                    .keys()
                    .copied()
                    .filter(|tenant| due.contains(&None) || due.contains(&Some(*tenant)))
                    .collect()
            };
            due.clear();
            for tenant in tenants {
                let numbered = changes::number(self.database(), tenant);
                match numbered.and_then(|ends| self.announce(tenant, ends).map_ok(move |()| ends)).await {
                    Ok(ends) => due.extend(ends.pending.then_some(Some(tenant))),
                    Err(error) => tracing::debug!(%error, "The change log could not be read"),
                }
            }
        }
    }

    async fn keep_up(&self) {
        loop {
            if let Err(error) = self.trim().await {
                tracing::warn!(%error, "The change log could not be trimmed");
            }
            tokio::time::sleep(UPKEEP).await;
        }
    }

    /// Numbering as well keeps the backlog short that a tenant's first subscriber has to wait for.
    async fn trim(&self) -> Result<()> {
        let days = self.services().records.settings.changes.retention_days;
        let retention = SignedDuration::from_hours(i64::from(days) * 24);
        let cutoff = self.0.clock.timestamp().checked_sub(retention).ok().filter(|_| days > 0);
        for tenant in self.services().catalog.tenants().await? {
            let ends = changes::number_all(self.database(), tenant.id).await?;
            if let Some(cutoff) = cutoff {
                changes::expire(self.database(), tenant.id, ends, cutoff).await?;
            }
        }
        Ok(())
    }

    /// Lets subscribers read on. Roles and keys that changed before these entries, perhaps through another
    /// gateway, take effect first.
    async fn announce(&self, tenant: TenantId, ends: Ends) -> Result<()> {
        if ends.newest <= self.newest(tenant) {
            return Ok(());
        }
        let catalog = &self.services().catalog;
        let stored = tenants::versions_of(&self.database().read(Some(tenant)), tenant).await?;
        let cached = catalog.system(tenant).await?;
        if cached.tenant.schema_version < stored.schema {
            catalog.refresh(&cached).await?;
        }
        if let Some(followed) = self.followed().get_mut(&tenant) {
            if followed.access_version < stored.access {
                followed.access_version = stored.access;
                catalog.announce(Change::Access(tenant));
            }
            followed.newest.send_modify(|newest| *newest = ends.newest.max(*newest));
        }
        Ok(())
    }

    fn newest(&self, tenant: TenantId) -> i64 {
        self.followed().get(&tenant).map_or(0, |followed| *followed.newest.borrow())
    }

    fn followed(&self) -> MutexGuard<'_, HashMap<TenantId, Followed>> {
        self.0.followed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn database(&self) -> &Database {
        &self.services().records.database
    }
}

fn cache<Key, Item>(bytes: fn(&Item) -> usize) -> Cache<Key, Stretch<Arc<[Item]>>>
where
    Key: std::hash::Hash + Eq + Send + Sync + 'static,
    Item: Send + Sync + 'static,
{
    let weigh = move |_: &Key, stretch: &Stretch<Arc<[Item]>>| {
        let total: usize = stretch.items.iter().map(|item| bytes(item) + OVERHEAD).sum();
        u32::try_from(total + OVERHEAD).unwrap_or(u32::MAX)
    };
    let cache = Cache::builder().max_capacity(KEPT_BYTES).eviction_policy(EvictionPolicy::lru());
    cache.time_to_live(KEPT_FOR).weigher(weigh).build()
}
