//! A pool that shares connections fairly among tenants, and refuses work rather than queueing it without end.

use std::collections::HashMap;
use std::pin::pin;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::FutureExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::faults;
use crate::error::Result;
use crate::settings::DatabaseSettings;
use crate::value::TenantId;

#[derive(Clone, Copy)]
struct Options {
    connections: usize,
    /// The most connections that one tenant gets.
    share: usize,
    queue: usize,
    wait: Duration,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PoolUsage {
    pub idle: usize,
    pub busy: usize,
    pub waiting: usize,
}

/// A read gives its connection back after one round trip; a transaction keeps it while other code runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Read,
    Transaction,
}

/// The connections that everyone, or one tenant, may use. Transactions never get the last one, so a read made
/// on the side of a transaction cannot be left waiting for it.
struct Quota {
    connections: Arc<Semaphore>,
    transactions: Arc<Semaphore>,
    waiting: AtomicUsize,
}

impl Quota {
    fn new(size: usize) -> Self {
        Self {
            connections: Arc::new(Semaphore::new(size)),
            transactions: Arc::new(Semaphore::new((size - 1).max(1))),
            waiting: AtomicUsize::new(0),
        }
    }
}

pub(super) struct Pool<T> {
    options: Options,
    everyone: Quota,
    state: Mutex<State<T>>,
}

struct State<T> {
    idle: Vec<T>,
    tenants: HashMap<Option<TenantId>, Arc<Quota>>,
    generation: u64,
}

/// The right to one connection. It holds none when the pool had none idle.
pub(super) struct Lease<T> {
    /// Goes back to the pool on drop, unless it is taken out.
    pub connection: Option<T>,
    pool: Arc<Pool<T>>,
    generation: u64,
    _permits: [Option<OwnedSemaphorePermit>; 4],
}

impl<T> Pool<T> {
    /// A pool of at least three connections, the fewest with which both reserves hold.
    pub fn shared(settings: &DatabaseSettings) -> Arc<Self> {
        let connections = settings.pool_size.clamp(3, 10_000);
        let share = settings.tenant_connections.unwrap_or(connections - connections.div_ceil(8));
        Self::new(settings, connections, share.clamp(2, connections))
    }

    /// One connection, which tenants take in turns.
    pub fn single(settings: &DatabaseSettings) -> Arc<Self> {
        Self::new(settings, 1, 1)
    }

    fn new(settings: &DatabaseSettings, connections: usize, share: usize) -> Arc<Self> {
        let wait = Duration::from_millis(settings.acquire_timeout_ms);
        let options = Options { connections, share, queue: settings.queue_size, wait };
        let state = Mutex::new(State { idle: Vec::new(), tenants: HashMap::new(), generation: 0 });
        Arc::new(Self { options, everyone: Quota::new(connections), state })
    }

    pub async fn lease(self: &Arc<Self>, tenant: Option<TenantId>, purpose: Purpose) -> Result<Lease<T>> {
        let own = self
            .state()
            .tenants
            .entry(tenant)
            .or_insert_with(|| Quota::new(self.options.share).into())
            .clone();
        let mut permits = pin!(async {
            let (first, second) = match purpose {
                Purpose::Read => (None, None),
                Purpose::Transaction => {
                    (take(&own.transactions).await, take(&self.everyone.transactions).await)
                }
            };
            [first, second, take(&own.connections).await, take(&self.everyone.connections).await]
        });
        // Unconstrained, so that a task that has used up its turn is not mistaken for one that must queue.
        let permits = match tokio::task::unconstrained(permits.as_mut()).now_or_never() {
            Some(permits) => permits,
            None => {
                let (all, mine) = (Waiting::join(&self.everyone), Waiting::join(&own));
                // A tenant that floods the queue does not shut the others out of it.
                if all.ahead >= self.options.queue && mine.ahead >= self.options.share.min(self.options.queue)
                {
                    return Err(faults::overloaded());
                }
                tokio::time::timeout(self.options.wait, permits).await.map_err(|_| faults::overloaded())?
            }
        };
        let mut state = self.state();
        let connection = state.idle.pop();
        Ok(Lease { connection, pool: self.clone(), generation: state.generation, _permits: permits })
    }

    /// Closes every connection that is open now, each as soon as it is idle.
    pub fn renew(&self) {
        let mut state = self.state();
        state.generation += 1;
        let idle = std::mem::take(&mut state.idle);
        drop(state);
        drop(idle);
    }

    pub fn usage(&self) -> PoolUsage {
        PoolUsage {
            idle: self.state().idle.len(),
            busy: self.options.connections - self.everyone.connections.available_permits(),
            waiting: self.everyone.waiting.load(Relaxed),
        }
    }

    fn state(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Drop for Lease<T> {
    fn drop(&mut self) {
        let mut state = self.pool.state();
        if state.generation == self.generation {
            state.idle.extend(self.connection.take());
        }
    }
}

async fn take(permits: &Arc<Semaphore>) -> Option<OwnedSemaphorePermit> {
    permits.clone().acquire_owned().await.ok()
}

/// A place in a queue.
struct Waiting<'a> {
    quota: &'a Quota,
    ahead: usize,
}

impl<'a> Waiting<'a> {
    fn join(quota: &'a Quota) -> Self {
        Self { quota, ahead: quota.waiting.fetch_add(1, Relaxed) }
    }
}

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.quota.waiting.fetch_sub(1, Relaxed);
    }
}
