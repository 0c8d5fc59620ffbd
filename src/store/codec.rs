//! How each type is held, in columns and in SQL expressions alike.
//!
//! | Type | PostgreSQL | SQLite |
//! |---|---|---|
//! | Bool | `boolean` | 0 or 1 |
//! | Int, Float | `bigint`, `double precision` | integer, real |
//! | Decimal | `numeric` | an integer, scaled by the type's places |
//! | Text, Select (the option's id), Json | `text` | text |
//! | Date | `date` | `YYYY-MM-DD` |
//! | Time | `time` | `HH:MM:SS.ffffff` |
//! | DateTime | `timestamptz` | microseconds since 1970 |
//! | Id | `uuid` | hyphenated text |
//! | MultiSelect, Tags | a `jsonb` array | a JSON array |
//!
//! A runtime attribute is the same value under its field's id in the `extra` column; null is no key.

use jiff::Timestamp;
use rust_decimal::Decimal;

use super::{Cell, Dialect, Param, SqlType};
use crate::error::{Error, Result};
use crate::value::{Json, Type, Value, round};

pub(crate) fn sql_type(ty: &Type, dialect: Dialect) -> SqlType {
    match ty {
        Type::Bool => SqlType::Bool,
        Type::Int => SqlType::Int,
        Type::Float => SqlType::Float,
        Type::Decimal { .. } if dialect == Dialect::Sqlite => SqlType::Int,
        Type::Decimal { .. } => SqlType::Numeric,
        Type::Text | Type::Select(_) | Type::Json => SqlType::Text,
        Type::Date => SqlType::Date,
        Type::Time => SqlType::Time,
        Type::DateTime => SqlType::Timestamp,
        Type::Id => SqlType::Uuid,
        Type::MultiSelect(_) | Type::Tags => SqlType::Jsonb,
    }
}

/// A decimal is rounded to the type's places.
pub(crate) fn encode(value: &Value, ty: &Type, dialect: Dialect) -> Result<Param> {
    Ok(match (value, ty) {
        (Value::Null, _) => Param::Null(sql_type(ty, dialect)),
        (Value::Decimal(number), Type::Decimal { scale }) => {
            let rounded = round(*number, *scale);
            // Both databases keep to SQLite's range, so that they give the same answers.
            let scaled = i64::try_from(rounded.mantissa())
                .ok()
                .filter(|_| rounded.scale() == *scale)
                .ok_or_else(|| Error::bad_input(format!("{number} has too many digits")))?;
            if dialect == Dialect::Sqlite { Param::Int(scaled) } else { Param::Numeric(rounded) }
        }
        (Value::Decimal(number), _) => Param::Numeric(*number),
        (Value::Bool(flag), _) => Param::Bool(*flag),
        (Value::Int(number), _) => Param::Int(*number),
        (Value::Float(number), _) => Param::Float(*number),
        (Value::Text(text), _) => Param::Text(text.clone()),
        (Value::Date(date), _) => Param::Date(*date),
        (Value::Time(time), _) => Param::Time(*time),
        (Value::DateTime(instant), _) => Param::Timestamp(*instant),
        (Value::Id(id), _) => Param::Uuid(id.0),
        (Value::List(items), _) => Param::Jsonb(Json::from(items.as_slice()).to_string()),
        (Value::Json(json), _) => Param::Text(json.to_string()),
    })
}

/// A decimal may also arrive as plain text, which is how SQLite returns a sum beyond 64 bits.
pub(crate) fn decode(cell: Cell<'_>, ty: &Type) -> Result<Value> {
    let value = match (cell, ty) {
        (Cell::Null, _) => Some(Value::Null),
        (Cell::Bool(flag), _) => Some(Value::Bool(flag)),
        (Cell::Int(flag), Type::Bool) => Some(Value::Bool(flag != 0)),
        (Cell::Int(scaled), Type::Decimal { scale }) => {
            Decimal::try_new(scaled, *scale).ok().map(Value::Decimal)
        }
        (Cell::Int(micros), Type::DateTime) => Timestamp::from_microsecond(micros).ok().map(Value::DateTime),
        (Cell::Int(number), Type::Float) => Some(Value::Float(number as f64)),
        (Cell::Int(number), _) => Some(Value::Int(number)),
        (Cell::Float(number), _) => Some(Value::Float(number)),
        (Cell::Numeric(number), Type::Decimal { scale }) => Some(Value::Decimal(round(number, *scale))),
        (Cell::Numeric(number), Type::Int) => i64::try_from(number).ok().map(Value::Int),
        (Cell::Date(date), _) => Some(Value::Date(date)),
        (Cell::Time(time), _) => Some(Value::Time(time)),
        (Cell::Timestamp(instant), _) => Some(Value::DateTime(instant)),
        (Cell::Uuid(_), _) | (Cell::Text(_), Type::Id) => cell.as_id().map(Value::Id),
        (Cell::Text(text), Type::Text | Type::Select(_)) => Some(Value::Text(text.to_owned())),
        (Cell::Text(text), Type::Decimal { scale }) => {
            text.parse().ok().map(|n| Value::Decimal(round(n, *scale)))
        }
        (Cell::Text(text), Type::Date) => text.parse().ok().map(Value::Date),
        (Cell::Text(text), Type::Time) => text.parse().ok().map(Value::Time),
        (Cell::Text(text), Type::MultiSelect(_) | Type::Tags) => {
            serde_json::from_str(text).ok().map(Value::List)
        }
        (Cell::Text(text), Type::Json) => serde_json::from_str(text).ok().map(Value::Json),
        _ => None,
    };
    value.ok_or_else(|| Error::internal(format_args!("a stored value is not {}", ty.describe())))
}
