//! Helpers for statements that are written once for both dialects.

use super::{Dialect, Param, SqlType, Statement};
use crate::value::RecordId;

/// A statement from text whose parameters are written `$1`, `$2` and so on.
pub(super) fn bound(dialect: Dialect, sql: &str, params: Vec<Param>) -> Statement {
    let sql = match dialect {
        Dialect::Postgres => sql.to_owned(),
        // `$.` begins a JSON path.
        Dialect::Sqlite => sql.replace('$', "?").replace("'?.", "'$."),
    };
    Statement { sql, params }
}

/// Whether `value` is in the bound `array`.
pub(super) fn among(dialect: Dialect, value: &str, array: &str) -> String {
    match dialect {
        Dialect::Sqlite => format!("{value} IN (SELECT value FROM json_each({array}))"),
        Dialect::Postgres => format!("{value} = ANY({array})"),
    }
}

pub(super) fn id_array(ids: &[RecordId]) -> Param {
    Param::Array(SqlType::Uuid, ids.iter().map(|id| Param::Uuid(id.0)).collect())
}
