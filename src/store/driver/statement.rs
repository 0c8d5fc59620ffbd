//! SQL text with its bound values.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use rust_decimal::Decimal;
use uuid::Uuid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Sqlite,
    Postgres,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SqlType {
    Bool,
    Int,
    Float,
    Numeric,
    Text,
    Date,
    Time,
    Timestamp,
    Uuid,
    Jsonb,
    Bytes,
}

/// A bound value. PostgreSQL is told its type; SQLite gets the form that `store::codec` lists.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Param {
    Null(SqlType),
    Bool(bool),
    Int(i64),
    Float(f64),
    Numeric(Decimal),
    Text(String),
    Date(Date),
    Time(Time),
    Timestamp(Timestamp),
    Uuid(Uuid),
    Jsonb(String),
    Bytes(Vec<u8>),
    /// An array on PostgreSQL; on SQLite, JSON for `json_each`.
    Array(SqlType, Vec<Param>),
}

/// Parameters are numbered, `$1` or `?1`, so the text may use one twice or not at all.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub sql: String,
    pub params: Vec<Param>,
}

impl Param {
    /// The value inside a JSON document, from which SQL reads it back as the dialect's column type.
    pub fn to_json(&self, dialect: Dialect) -> serde_json::Value {
        match self {
            Self::Null(_) | Self::Bytes(_) => serde_json::Value::Null,
            Self::Bool(flag) => (*flag).into(),
            Self::Int(number) => (*number).into(),
            Self::Float(number) => (*number).into(),
            Self::Numeric(number) => number.to_string().into(),
            Self::Text(text) => text.as_str().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Time(time) => format!("{time:.6}").into(),
            Self::Timestamp(instant) if dialect == Dialect::Sqlite => instant.as_microsecond().into(),
            Self::Timestamp(instant) => instant.to_string().into(),
            Self::Uuid(id) => id.to_string().into(),
            Self::Jsonb(json) => serde_json::from_str(json).unwrap_or_default(),
            Self::Array(_, items) => items.iter().map(|item| item.to_json(dialect)).collect(),
        }
    }
}

impl Statement {
    /// A statement with no parameters.
    pub fn text(sql: impl Into<String>) -> Self {
        Self { sql: sql.into(), params: Vec::new() }
    }
}
