//! Opening a database, and what is done to it as a whole.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::link::Link;
use super::pool::Purpose;
use super::postgres::Postgres;
use super::sqlite::Sqlite;
use super::wake::Hub;
use super::{Channel, Conn, Dialect, Held, Listener, Lock, PoolUsage, Statement, format, sqlite};
use crate::error::{Error, Result};
use crate::settings::DatabaseSettings;
use crate::value::TenantId;

/// A pool of connections. Clones share it.
#[derive(Clone)]
pub(crate) struct Database(Arc<Shared>);

struct Shared {
    backend: Backend,
    hub: Hub,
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
        let database = Self(Arc::new(Shared { backend, hub: Hub::new() }));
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
    pub async fn begin(&self, tenant: Option<TenantId>) -> Result<Conn> {
        Ok(Conn::begin(self.clone(), self.link(tenant, Purpose::Transaction).await?))
    }

    pub(super) async fn link(&self, tenant: Option<TenantId>, purpose: Purpose) -> Result<Link> {
        Ok(match &self.0.backend {
            Backend::Sqlite(sqlite) => Link::Sqlite(sqlite.link(tenant, purpose).await?),
            Backend::Postgres(postgres) => Link::Postgres(postgres.link(tenant, purpose).await?),
        })
    }

    pub async fn ping(&self) -> Result<()> {
        self.read(None).query(Statement::text("SELECT version FROM storage_format")).await.map(drop)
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
