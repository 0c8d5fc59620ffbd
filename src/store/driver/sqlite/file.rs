//! Creating, opening and copying the database file.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rusqlite::backup::{Backup, StepResult};
use rusqlite::config::DbConfig;
use rusqlite::functions::FunctionFlags;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::{blocking, errors};
use crate::error::{Error, Result};
use crate::store::driver::faults;
use crate::store::driver::pool::Purpose;

const CACHED_STATEMENTS: usize = 256;

/// Opens the writer, making the file and its folder if need be.
pub(super) fn create(path: &Path, wait: Duration) -> Result<Connection> {
    let unusable = |reason: &dyn Display| faults::unavailable(format_args!("{}: {reason}", path.display()));
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(|error| unusable(&error))?;
    }
    let start = Instant::now();
    loop {
        let opened =
            open(path, OpenFlags::SQLITE_OPEN_CREATE, Purpose::Transaction, wait).and_then(|connection| {
                connection.pragma_update(None, "journal_mode", "WAL").map(|()| connection)
            });
        match opened {
            // Entering WAL mode does not wait for another process that is doing the same.
            Err(error)
                if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) && start.elapsed() < wait =>
            {
                std::thread::sleep(Duration::from_millis(10));
            }
            result => return result.map_err(|error| unusable(&error)),
        }
    }
}

pub(super) fn connect(path: &Path, purpose: Purpose, wait: Duration) -> Result<Connection> {
    open(path, OpenFlags::empty(), purpose, wait).map_err(faults::unavailable)
}

fn open(path: &Path, flags: OpenFlags, purpose: Purpose, wait: Duration) -> rusqlite::Result<Connection> {
    let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(wait.min(Duration::from_secs(86_400)))?;
    connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
    // Otherwise a statement is planned again whenever its parameters change.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    // Otherwise the quoted name of a missing column is read as a string.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DDL, false)?;
    crate::store::functions::register(&connection)?;
    connection.create_scalar_function("plinth_fence", 1, FunctionFlags::SQLITE_UTF8, |call| {
        if call.get(0)? { Ok(true) } else { Err(rusqlite::Error::UserFunctionError(errors::STALE.into())) }
    })?;
    connection.execute_batch(match purpose {
        Purpose::Read => "PRAGMA query_only = ON; PRAGMA cache_size = -8192",
        Purpose::Transaction => {
            "PRAGMA synchronous = FULL; PRAGMA cache_size = -32768; PRAGMA journal_size_limit = 67108864"
        }
    })?;
    Ok(connection)
}

pub(super) fn sibling(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The copy gets its name only once it is whole.
pub(in crate::store::driver) async fn backup(from: PathBuf, to: PathBuf) -> Result<()> {
    if !from.is_file() {
        return Err(Error::not_found(format!("There is no database at {}", from.display())));
    }
    if to.exists() {
        return Err(Error::conflict(format!("{} already exists; name a new file", to.display())));
    }
    blocking(move || {
        let partial = sibling(&to, &format!(".{}.partial", std::process::id()));
        let result = copy(&from, &partial).and_then(|()| Ok(fs::rename(&partial, &to)?));
        result.map_err(|error| {
            let _ = fs::remove_file(&partial);
            Error::bad_input(format!("Cannot back {} up to {}: {error}", from.display(), to.display()))
        })
    })
    .await
}

fn copy(from: &Path, to: &Path) -> Result<(), Box<dyn std::error::Error>> {
    if let Some(folder) = to.parent() {
        fs::create_dir_all(folder)?;
    }
    let source = open(from, OpenFlags::empty(), Purpose::Read, Duration::from_secs(30))?;
    let mut target = Connection::open(to)?;
    // All pages in one step: that reads one snapshot, where several steps would restart at every write.
    if Backup::new(&source, &mut target)?.step(-1)? != StepResult::Done {
        return Err("the database is locked".into());
    }
    target.close().map_err(|(_, error)| error)?;
    Ok(fs::File::options().append(true).open(to)?.sync_all()?)
}
