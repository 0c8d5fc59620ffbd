//! Opening a database, and what is done to it as a whole.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::sync::SetOnce;

use super::link::Link;
use super::pool::Purpose;
use super::postgres::Postgres;
use super::sqlite::Sqlite;
use super::wake::Hub;
use super::{Channel, Conn, Dialect, Held, Listener, Lock, LockMode, PoolUsage, faults, format, sqlite};
use crate::error::{Error, Result};
use crate::settings::DatabaseSettings;
use crate::value::TenantId;

/// A pool of connections. Clones share it.
#[derive(Clone)]
pub(crate) struct Database(Arc<Shared>);

struct Shared {
    backend: Backend,
    hub: Hub,
    retired: SetOnce<()>,
}

enum Backend {
    Sqlite(Sqlite),
    Postgres(Postgres),
}

impl Database {
    /// Connects to `postgres://…`, `sqlite://PATH` or a bare path, and brings the system tables up to date.
    pub async fn open(settings: &DatabaseSettings) -> Result<Self> {
        let backend = match sqlite_path(settings.url.expose())? {
            Some(path) => Backend::Sqlite(Sqlite::open(path, settings).await?),
            None => Backend::Postgres(Postgres::open(settings).await?),
        };
        let database = Self(Arc::new(Shared { backend, hub: Hub::new(), retired: SetOnce::new() }));
        format::upgrade(&database).await?;
        Ok(database)
    }

    pub fn dialect(&self) -> Dialect {
        match self.0.backend {
            Backend::Sqlite(_) => Dialect::Sqlite,
            Backend::Postgres(_) => Dialect::Postgres,
        }
    }

    /// A connection for reading, taken from the pool for each round trip.
    /// It counts against `tenant`'s share of the pool.
    pub fn read(&self, tenant: Option<TenantId>) -> Conn {
        Conn::reading(self.clone(), tenant)
    }

    /// A transaction. Dropping its last clone before [`Conn::commit`] rolls it back.
    /// It costs a round trip, which keeps it from writing to a newer storage format.
    pub async fn begin(&self, tenant: Option<TenantId>) -> Result<Conn> {
        let conn = self.begin_unchecked(tenant).await?;
        conn.lock(Lock::storage_format(), LockMode::Shared);
        conn.check_format().await?;
        Ok(conn)
    }

    /// A transaction that takes the tenant's lock, at no round trip. Its first statement fails with
    /// `Retry::StaleMetadata` unless the tenant is still at `schema_version`.
    pub async fn begin_fenced(&self, tenant: TenantId, schema_version: i64, mode: LockMode) -> Result<Conn> {
        let conn = self.begin_unchecked(Some(tenant)).await?;
        conn.fence(tenant, schema_version, mode);
        Ok(conn)
    }

    pub(super) async fn begin_unchecked(&self, tenant: Option<TenantId>) -> Result<Conn> {
        Ok(Conn::begin(self.clone(), self.link(tenant, Purpose::Transaction).await?))
    }

    pub(super) async fn link(&self, tenant: Option<TenantId>, purpose: Purpose) -> Result<Link> {
        self.check_in_service()?;
        Ok(match &self.0.backend {
            Backend::Sqlite(sqlite) => Link::Sqlite(sqlite.link(tenant, purpose).await?),
            Backend::Postgres(postgres) => Link::Postgres(postgres.link(tenant, purpose).await?),
        })
    }

    /// Fails once a newer storage format has been found. It asks the database nothing.
    pub fn check_in_service(&self) -> Result<()> {
        if self.0.retired.initialized() { Err(faults::retired()) } else { Ok(()) }
    }

    /// Waits until a newer storage format is found, and gives the error for clients.
    pub async fn retired(&self) -> Error {
        self.0.retired.wait().await;
        faults::retired()
    }

    /// Refuses all further work, and gives the error for clients.
    pub(super) fn retire(&self, reason: Error) -> Error {
        if self.0.retired.set(()).is_ok() {
            tracing::error!("This gateway has stopped serving. {reason}");
        }
        faults::retired()
    }

    pub fn usage(&self) -> PoolUsage {
        match &self.0.backend {
            Backend::Sqlite(sqlite) => sqlite.usage(),
            Backend::Postgres(postgres) => postgres.usage(),
        }
    }

    /// Waits for `lock` and keeps it, across transactions and processes, until the result is dropped.
    pub async fn hold(&self, lock: Lock) -> Result<Held> {
        match &self.0.backend {
            Backend::Sqlite(sqlite) => sqlite.hold(lock).await,
            Backend::Postgres(postgres) => postgres.hold(lock).await,
        }
    }

    /// Wakes the listeners of every gateway, without waiting. Call it after the commit.
    pub fn notify(&self, channel: Channel, tenant: Option<TenantId>) {
        self.0.hub.wake(channel, tenant);
        if let Backend::Postgres(postgres) = &self.0.backend {
            postgres.relay(&self.0.hub).send(channel, tenant);
        }
    }

    pub fn listen(&self, channel: Channel) -> Listener {
        let listener = self.0.hub.listen(channel);
        if let Backend::Postgres(postgres) = &self.0.backend {
            postgres.relay(&self.0.hub);
        }
        listener
    }

    /// Brings the planner's statistics up to date, as is worth doing after a large load.
    pub async fn analyze(&self) -> Result<()> {
        let conn = self.begin(None).await?;
        conn.script("ANALYZE").await?;
        conn.commit().await?;
        if let Backend::Sqlite(sqlite) = &self.0.backend {
            sqlite.reload_statistics();
        }
        Ok(())
    }
}

/// Copies the SQLite database at `url` to a new file, as it is at one moment, while others go on writing.
pub(crate) async fn backup(url: &str, to: &Path) -> Result<()> {
    match sqlite_path(url)? {
        Some(from) => sqlite::backup(from, to.to_owned()).await,
        None => Err(Error::bad_input("This backs up SQLite only; back PostgreSQL up with pg_dump")),
    }
}

/// The file that `url` names, or None for a PostgreSQL server.
fn sqlite_path(url: &str) -> Result<Option<PathBuf>> {
    let url = url.trim();
    let path = match url.split_once("://") {
        Some(("postgres" | "postgresql", _)) => return Ok(None),
        Some(("sqlite", path)) => path,
        Some((scheme, _)) => {
            let message =
                format!("`{scheme}://` is not a supported database; use postgres://… or sqlite://PATH");
            return Err(Error::bad_input(message));
        }
        None => url.strip_prefix("sqlite:").unwrap_or(url),
    };
    // Other tools need `?mode=rwc` to create the file.
    let path = path.strip_suffix("?mode=rwc").unwrap_or(path);
    if path.is_empty() || path == ":memory:" {
        return Err(Error::bad_input("A SQLite database needs a file, as in sqlite://data/plinth.db"));
    }
    Ok(Some(path.into()))
}
