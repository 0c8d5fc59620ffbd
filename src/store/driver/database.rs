//! Opening a database.

use std::path::Path;
use std::time::Duration;

use super::{Channel, Conn, Dialect, Held, Listener, Lock};
use crate::error::Result;
use crate::value::TenantId;

/// How many connections there are, and how requests wait for them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PoolOptions {
    pub connections: usize,
    /// How many requests may wait for a connection before more are refused.
    pub queue: usize,
    /// How long one may wait.
    pub wait: Duration,
}

impl Default for PoolOptions {
    fn default() -> Self {
        Self { connections: 16, queue: 2_048, wait: Duration::from_secs(30) }
    }
}

/// A pool of connections. Clones share it.
#[derive(Clone)]
pub(crate) struct Database {}

impl Database {
    /// Connects to `postgres://…`, `sqlite://PATH` or a bare path, and brings the system tables up to date.
    pub async fn open(url: &str, options: PoolOptions) -> Result<Self> {
        todo!()
    }

    pub fn dialect(&self) -> Dialect {
        todo!()
    }

    /// A connection for reading, taken from the pool for each round trip.
    /// It counts against `tenant`'s share of the pool.
    pub fn read(&self, tenant: Option<TenantId>) -> Conn {
        todo!()
    }

    /// A transaction. Dropping its last clone before [`Conn::commit`] rolls it back.
    pub async fn begin(&self, tenant: Option<TenantId>) -> Result<Conn> {
        todo!()
    }

    pub async fn ping(&self) -> Result<()> {
        todo!()
    }

    /// Waits for `lock` and keeps it, across transactions and processes, until the result is dropped.
    pub async fn hold(&self, lock: Lock) -> Result<Held> {
        todo!()
    }

    /// Wakes the listeners of every gateway, without waiting. Call it after the commit.
    pub fn notify(&self, channel: Channel, tenant: Option<TenantId>) {
        todo!()
    }

    pub fn listen(&self, channel: Channel) -> Listener {
        todo!()
    }

    /// Brings the planner's statistics up to date, as is worth doing after a large load.
    pub async fn analyze(&self) -> Result<()> {
        todo!()
    }
}
