//! Brings the system tables up to this version's storage format, and refuses a newer one.

use plinth_migration::{Migrator, MigratorTrait, STORAGE_FORMAT};

use super::{Conn, Database, Dialect, Lock, LockMode, Statement, orm};
use crate::error::{Error, ErrorCode, Result};

pub(super) async fn upgrade(database: &Database) -> Result<()> {
    // Looking first lets a command start while another process holds SQLite's write lock.
    if is_current(&database.read(None)).await? {
        return Ok(());
    }
    let conn = database.begin(None).await?;
    conn.lock(Lock::named("storage_format", 0), LockMode::Exclusive);
    if is_current(&conn).await? {
        return Ok(());
    }
    Migrator::up(&orm::connection(&conn).await?, None).await?;
    conn.script(&format!(
        "CREATE TABLE IF NOT EXISTS storage_format (version bigint PRIMARY KEY);
         DELETE FROM storage_format;
         INSERT INTO storage_format VALUES ({STORAGE_FORMAT})"
    ))
    .await?;
    conn.commit().await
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
    let format = conn.query(Statement::text("SELECT max(version) FROM storage_format")).await?;
    let format = format.get(0, 0).as_int().unwrap_or(0);
    if format > STORAGE_FORMAT {
        let message = format!(
            "The database has storage format {format}, written by a newer Plinth; this one ({}) reads formats up \
             to {STORAGE_FORMAT}. Upgrade Plinth, or restore a backup from before the upgrade",
            env!("CARGO_PKG_VERSION")
        );
        return Err(Error::new(ErrorCode::Unavailable, message));
    }
    let applied = conn.query(Statement::text("SELECT version FROM seaql_migrations")).await?;
    Ok(format == STORAGE_FORMAT && applied.len() >= Migrator::migrations().len())
}
