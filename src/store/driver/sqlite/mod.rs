//! SQLite, through rusqlite: a pool of readers and one writer, on a file in WAL mode.

mod errors;
mod file;
mod link;
mod perform;
mod statistics;

use std::fs::{File, TryLockError};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(super) use file::backup;
pub(super) use link::Link;
use rusqlite::Connection;
use statistics::Statistics;

use super::pool::{Pool, Purpose};
use super::{Held, Lock, PoolUsage, faults};
use crate::error::{Error, Result};
use crate::settings::DatabaseSettings;
use crate::value::TenantId;

pub(super) struct Sqlite {
    path: PathBuf,
    wait: Duration,
    // Readers close first, so that the writer is last and folds the log into the file.
    readers: Arc<Pool<Connection>>,
    statistics: Arc<Statistics>,
    writer: Arc<Pool<Connection>>,
}

impl Sqlite {
    pub async fn open(path: PathBuf, settings: &DatabaseSettings) -> Result<Self> {
        let (readers, writer) = (Pool::shared(settings), Pool::single(settings));
        let (file, wait) = (path.clone(), Duration::from_millis(settings.acquire_timeout_ms));
        let connection = blocking(move || file::create(&file, wait)).await?;
        writer.lease(None, Purpose::Transaction).await?.connection = Some(connection);
        let statistics = Arc::new(Statistics::new(readers.clone()));
        Ok(Self { path, wait, readers, statistics, writer })
    }

    pub async fn link(&self, tenant: Option<TenantId>, purpose: Purpose) -> Result<Link> {
        let pool = if purpose == Purpose::Read { &self.readers } else { &self.writer };
        let mut lease = pool.lease(tenant, purpose).await?;
        if lease.connection.is_none() {
            let (path, wait) = (self.path.clone(), self.wait);
            lease.connection = Some(blocking(move || file::connect(&path, purpose, wait)).await?);
        }
        Ok(Link::new(lease, purpose, self.statistics.clone()))
    }

    /// A connection reads the statistics only when it opens.
    pub fn reload_statistics(&self) {
        self.readers.renew();
    }

    /// The lock is on a file beside the database, and so ends with the process.
    pub async fn hold(&self, lock: Lock) -> Result<Held> {
        let path = file::sibling(&self.path, &format!("-lock-{:016x}", lock.0));
        let file = File::options().create(true).append(true).open(path).map_err(faults::unavailable)?;
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Held::by(file)),
                Err(TryLockError::WouldBlock) => tokio::time::sleep(Duration::from_millis(20)).await,
                Err(TryLockError::Error(error)) => return Err(faults::unavailable(error)),
            }
        }
    }

    pub fn usage(&self) -> PoolUsage {
        let (readers, writer) = (self.readers.usage(), self.writer.usage());
        PoolUsage {
            idle: readers.idle + writer.idle,
            busy: readers.busy + writer.busy,
            waiting: readers.waiting + writer.waiting,
        }
    }
}

async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}
