//! Turns PostgreSQL's errors into coded ones. Its own messages can quote values, so few are kept.

use std::error::Error as _;

use tokio_postgres::error::{Severity, SqlState};

use super::wire::OutOfRange;
use crate::error::{Error, ErrorCode, Retry};
use crate::store::driver::faults;

pub(super) fn map(error: tokio_postgres::Error) -> Error {
    let Some(reported) = error.as_db_error() else {
        return match error.source() {
            _ if ends_connection(&error) => faults::unavailable(describe(&error)),
            Some(source) if source.is::<OutOfRange>() => crate::formula::overflow(),
            _ => Error::internal(describe(&error)),
        };
    };
    let code = reported.code().code();
    let cause = || format!("{} (SQLSTATE {code})", reported.message());
    let busy = || Error::new(ErrorCode::Unavailable, "The write met another; try again");
    match code {
        "PL001" => faults::stale_metadata(),
        "23505" => faults::duplicate(cause()),
        "40001" | "40P01" => busy().retryable(Retry::Transaction),
        _ if is_stale_plan(reported.code()) => Error::internal(cause()).retryable(Retry::Transaction),
        "42703" | "42P01" => faults::missing_storage(cause()),
        "55P03" => faults::lock_timeout().retryable(Retry::Transaction),
        "57014" => faults::interrupted(),
        "22003" | "22008" => crate::formula::overflow(),
        "22021" | "22P05" => Error::bad_input("Text cannot contain the NUL character"),
        "2201B" => Error::bad_input("A regular expression is not valid"),
        "54000" => faults::too_large(),
        "54001" | "54011" | "54023" => faults::too_complex(),
        // A server that has become a standby.
        "25006" => faults::unavailable(cause()),
        _ => match code.get(..2) {
            Some("08" | "53" | "57" | "58") => faults::unavailable(cause()),
            // These classes name tables, columns and types, and never values.
            Some("25" | "2B" | "3B" | "3F" | "42" | "55") => Error::internal(cause()),
            _ => Error::internal(format_args!("PostgreSQL reported SQLSTATE {code}")),
        },
    }
}

/// Whether a prepared statement no longer fits its tables, or is gone.
pub(super) fn is_stale_plan(code: &SqlState) -> bool {
    [SqlState::FEATURE_NOT_SUPPORTED, SqlState::INVALID_SQL_STATEMENT_NAME].contains(code)
}

pub(super) fn ends_connection(error: &tokio_postgres::Error) -> bool {
    match error.as_db_error() {
        Some(reported) => {
            matches!(reported.parsed_severity(), Some(Severity::Fatal | Severity::Panic))
                || *reported.code() == SqlState::READ_ONLY_SQL_TRANSACTION
        }
        None => error.is_closed() || error.source().is_some_and(|source| source.is::<std::io::Error>()),
    }
}

/// An error in connecting or in the client, with its cause.
pub(super) fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(reported), _) => reported.message().to_owned(),
        (None, Some(source)) => format!("{error}: {source}"),
        (None, None) => error.to_string(),
    }
}
