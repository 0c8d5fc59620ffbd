//! Turns SQLite's errors into coded ones.

use rusqlite::{ErrorCode, ffi};

use crate::error::Error;
use crate::store::driver::faults;
use crate::store::functions;

/// The message with which the fence fails.
pub(super) const STALE: &str = "stale metadata";

/// How the messages of SQLite's own limits begin.
const LIMITS: [&str; 7] = [
    "Expression tree is too large",
    "too many ",
    "at most ",
    "parser stack overflow",
    "Recursion limit",
    "variable number must be",
    "LIKE or GLOB pattern too complex",
];

pub(super) fn map(error: rusqlite::Error) -> Error {
    // The second kind would print the statement.
    let (code, message) = match error {
        rusqlite::Error::SqliteFailure(code, message) => (code, message.unwrap_or_else(|| code.to_string())),
        rusqlite::Error::SqlInputError { error, msg, .. } => (error, msg),
        other => return Error::internal(other),
    };
    match (code.code, code.extended_code) {
        _ if message == STALE => faults::stale_metadata(),
        (_, ffi::SQLITE_CONSTRAINT_UNIQUE | ffi::SQLITE_CONSTRAINT_PRIMARYKEY) => faults::duplicate(message),
        (ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked, _) => faults::lock_timeout(),
        (ErrorCode::TooBig, _) => faults::too_large(),
        (
            ErrorCode::DiskFull | ErrorCode::SystemIoFailure | ErrorCode::CannotOpen | ErrorCode::OutOfMemory,
            _,
        ) => faults::unavailable(message),
        _ if message == "integer overflow" => crate::formula::overflow(),
        _ if LIMITS.iter().any(|limit| message.starts_with(limit)) => faults::too_complex(),
        _ if ["no such column", "no such table", "has no column named"]
            .iter()
            .any(|gone| message.contains(gone)) =>
        {
            faults::missing_storage(message)
        }
        _ => functions::raised(&message).unwrap_or_else(|| Error::internal(message)),
    }
}
