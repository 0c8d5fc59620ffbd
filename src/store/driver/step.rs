//! The unit of work that both drivers run.

use std::borrow::Cow;
use std::time::Duration;

use super::{Rows, SqlType, Statement};

pub(super) enum Step {
    Query(Statement),
    /// A query whose result also tells its columns, as sea-orm needs.
    Described(Statement),
    Execute(Statement),
    Script(Cow<'static, str>),
}

#[derive(Default)]
pub(super) struct Outcome {
    pub rows: Rows,
    /// The rows returned or changed.
    pub count: u64,
    pub columns: Vec<ColumnInfo>,
}

pub(super) struct ColumnInfo {
    pub name: String,
    /// What the column was declared as, where SQLite's cells do not tell.
    pub declared: Option<SqlType>,
}

impl Step {
    pub fn sql(&self) -> &str {
        match self {
            Self::Query(statement) | Self::Described(statement) | Self::Execute(statement) => &statement.sql,
            Self::Script(sql) => sql,
        }
    }

    /// Logs the text and never the values. `elapsed` covers the whole round trip.
    pub fn trace(&self, rows: Option<u64>, elapsed: Duration) {
        let elapsed_us = u64::try_from(elapsed.as_micros()).unwrap_or(u64::MAX);
        tracing::debug!(target: "plinth::sql", sql = self.sql(), rows, elapsed_us);
    }
}
