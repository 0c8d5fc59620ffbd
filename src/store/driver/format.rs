//! Brings the system tables up to this version's storage format, and keeps this version off a newer one.
//!
//! No transaction outlasts or follows an upgrade unawares, and every later release must keep to the means:
//!
//! - One that has no fence shares [`Lock::storage_format`] and reads the format.
//! - One that has shares [`Lock::writers`]. An upgrade moves every tenant's `schema_version`, so the fence fails,
//!   and loading the tenant's metadata again reads the format. This costs a write nothing.

use plinth_migration::{Migrator, MigratorTrait, STORAGE_FORMAT};

use super::{Conn, Database, Dialect, Lock, LockMode, Statement, orm};
use crate::error::{Error, ErrorCode, Result};

pub(super) async fn upgrade(database: &Database) -> Result<()> {
    // Looking first lets a command start while another process holds SQLite's write lock.
    if is_current(&database.read(None)).await? {
        return Ok(());
    }
    let conn = database.begin_unchecked(None).await?;
    conn.lock(Lock::storage_format(), LockMode::Exclusive);
    if is_current(&conn).await? {
        return Ok(());
    }
    conn.lock(Lock::writers(), LockMode::Exclusive);
    Migrator::up(&orm::connection(&conn).await?, None).await?;
    conn.script(&format!(
        "CREATE TABLE IF NOT EXISTS storage_format (version bigint PRIMARY KEY);
         DELETE FROM storage_format;
         INSERT INTO storage_format VALUES ({STORAGE_FORMAT});
         UPDATE tenants SET schema_version = schema_version + 1"
    ))
    .await?;
    conn.commit().await
}

impl Conn {
    /// Fails if a newer Plinth has upgraded the database since it was opened. From then on, everything does.
    pub async fn check_format(&self) -> Result<()> {
        match stored_format(self).await? {
            format if format > STORAGE_FORMAT => Err(self.database().retire(too_new(format))),
            _ => Ok(()),
        }
    }
}

async fn is_current(conn: &Conn) -> Result<bool> {
    let probe = match conn.dialect() {
        Dialect::Sqlite => "SELECT 1 FROM sqlite_schema WHERE name = 'storage_format'",
        Dialect::Postgres => {
            "SELECT 1 FROM pg_tables WHERE tablename = 'storage_format' AND schemaname = current_schema()"
        }
    };
    if conn.query(Statement::text(probe)).await?.is_empty() {
        return Ok(false);
    }
    let format = stored_format(conn).await?;
    if format > STORAGE_FORMAT {
        return Err(too_new(format));
    }
    let applied = conn.query(Statement::text("SELECT version FROM seaql_migrations")).await?;
    Ok(format == STORAGE_FORMAT && applied.len() >= Migrator::migrations().len())
}

async fn stored_format(conn: &Conn) -> Result<i64> {
    let rows = conn.query(Statement::text("SELECT max(version) FROM storage_format")).await?;
    Ok(rows.get(0, 0).as_int().unwrap_or(0))
}

fn too_new(format: i64) -> Error {
    let message = format!(
        "The database has storage format {format}, written by a newer Plinth; this one ({}) reads formats up \
         to {STORAGE_FORMAT}. Upgrade Plinth, or restore a backup from before the upgrade",
        env!("CARGO_PKG_VERSION")
    );
    Error::new(ErrorCode::Unavailable, message)
}
