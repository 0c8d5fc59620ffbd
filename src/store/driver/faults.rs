//! The errors that both drivers report, so that clients cannot tell the databases apart.

use std::fmt::Display;

use crate::error::{Error, ErrorCode, Retry};

pub(super) fn unavailable(cause: impl Display) -> Error {
    Error::new(ErrorCode::Unavailable, "The database is unavailable").caused_by(cause)
}

pub(super) fn retired() -> Error {
    Error::new(ErrorCode::Unavailable, "The database has been upgraded, and this gateway has not")
}

pub(super) fn overloaded() -> Error {
    Error::new(ErrorCode::Unavailable, "Too many requests are waiting for the database; try again shortly")
}

pub(super) fn lock_timeout() -> Error {
    Error::new(ErrorCode::Unavailable, "Timed out waiting for a lock in the database; try again shortly")
}

pub(super) fn interrupted() -> Error {
    Error::new(ErrorCode::Unavailable, "A database statement was cancelled")
}

/// The pipeline finds most conflicts itself; this is for a lost race. `cause` names the index.
pub(super) fn duplicate(cause: impl Display) -> Error {
    Error::conflict("Another record already has this value").caused_by(cause)
}

pub(super) fn too_large() -> Error {
    Error::bad_input("A value is too large to store or to index")
}

pub(super) fn too_complex() -> Error {
    Error::new(ErrorCode::LimitExceeded, "The operation is too complex for the database")
}

pub(super) fn stale_metadata() -> Error {
    Error::new(ErrorCode::Unavailable, "The schema changed during the request; try again")
        .retryable(Retry::StaleMetadata)
}

/// A table or column is gone, as it is after a sync that this gateway has yet to hear of.
pub(super) fn missing_storage(cause: impl Display) -> Error {
    Error::internal(cause).retryable(Retry::StaleMetadata)
}
