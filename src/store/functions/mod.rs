//! The functions that SQLite lacks, so that it gives the same answers as PostgreSQL.
//!
//! A decimal is an integer scaled by its places, as in a column, or plain text if that would not fit.

mod operation;
mod sum;

use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value as Stored, ValueRef};

pub(super) use operation::signature;

use super::{Cell, codec};
use crate::error::{Error, Result};
use crate::formula::Pattern;
use crate::value::{Type, Value};

const PURE: FunctionFlags = FunctionFlags::SQLITE_UTF8
    .union(FunctionFlags::SQLITE_DETERMINISTIC)
    .union(FunctionFlags::SQLITE_INNOCUOUS);

pub(crate) fn register(connection: &Connection) -> rusqlite::Result<()> {
    connection.create_scalar_function("plinth_lower", 1, PURE, |call| {
        Ok(call.get_raw(0).as_str().ok().map(str::to_lowercase))
    })?;
    connection.create_scalar_function("plinth_regex", 2, PURE, regex)?;
    for (suffix, finish) in [("", or_fail as Finish), ("_or_null", or_null)] {
        let operation = move |call: &Context<'_>| finish(operation::call(call)?);
        connection.create_scalar_function(&*format!("plinth_op{suffix}"), -1, PURE, operation)?;
        connection.create_aggregate_function(&*format!("plinth_sum{suffix}"), 2, PURE, sum::Sum(finish))?;
    }
    Ok(())
}

/// Hands SQLite the result of a calculation, which may have overflowed.
type Finish = fn(Result<Value>) -> rusqlite::Result<Stored>;

fn or_fail(result: Result<Value>) -> rusqlite::Result<Stored> {
    result.map(stored).map_err(failure)
}

fn or_null(result: Result<Value>) -> rusqlite::Result<Stored> {
    Ok(result.map_or(Stored::Null, stored))
}

/// The error that one of these functions raised, given the message with which SQLite failed.
pub(crate) fn raised(message: &str) -> Option<Error> {
    Some(crate::formula::overflow()).filter(|error| message.contains(error.message()))
}

/// `plinth_regex(pattern, text)`
fn regex(call: &Context<'_>) -> rusqlite::Result<Option<bool>> {
    let pattern = call.get_or_create_aux(0, |source| Pattern::new(source.as_str().unwrap_or_default()))?;
    Ok(call.get_raw(1).as_str().ok().map(|text| pattern.matches(text)))
}

fn failure(error: Error) -> rusqlite::Error {
    rusqlite::Error::UserFunctionError(error.into())
}

fn read(value: ValueRef<'_>, ty: &Type) -> rusqlite::Result<Value> {
    let cell = match value {
        ValueRef::Null => Cell::Null,
        ValueRef::Integer(number) => Cell::Int(number),
        ValueRef::Real(number) => Cell::Float(number),
        ValueRef::Text(_) => Cell::Text(value.as_str()?),
        ValueRef::Blob(bytes) => Cell::Bytes(bytes),
    };
    codec::decode(cell, ty).map_err(failure)
}

/// A result, which is never a time, an id, a list or JSON.
fn stored(value: Value) -> Stored {
    match value {
        Value::Bool(flag) => flag.into(),
        Value::Int(number) => number.into(),
        Value::Float(number) => number.into(),
        Value::Decimal(number) => {
            i64::try_from(number.mantissa()).map_or_else(|_| number.to_string().into(), Stored::Integer)
        }
        Value::Text(text) => text.into(),
        Value::Date(date) => date.to_string().into(),
        Value::DateTime(instant) => instant.as_microsecond().into(),
        _ => Stored::Null,
    }
}
