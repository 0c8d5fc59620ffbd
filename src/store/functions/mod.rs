//! The functions that SQLite lacks, so that it gives the same answers as PostgreSQL.

use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;

use crate::error::Error;

const PURE: FunctionFlags = FunctionFlags::SQLITE_UTF8
    .union(FunctionFlags::SQLITE_DETERMINISTIC)
    .union(FunctionFlags::SQLITE_INNOCUOUS);

pub(crate) fn register(connection: &Connection) -> rusqlite::Result<()> {
    connection.create_scalar_function("plinth_lower", 1, PURE, |call| {
        Ok(call.get_raw(0).as_str().ok().map(str::to_lowercase))
    })
}

/// The error that one of these functions raised, given the message with which SQLite failed.
pub(crate) fn raised(message: &str) -> Option<Error> {
    Some(crate::formula::overflow()).filter(|error| message.contains(error.message()))
}
