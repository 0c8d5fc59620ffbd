//! Binds and runs one step, and collects its rows.

use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{CachedStatement, Connection, Result};
use uuid::Uuid;

use crate::store::driver::step::{ColumnInfo, Outcome, Step};
use crate::store::driver::{Cell, Dialect, Param, Rows, SqlType, Statement};

pub(super) fn perform(connection: &Connection, step: &Step) -> Result<Outcome> {
    match step {
        Step::Script(sql) => connection.execute_batch(sql).map(|()| Outcome::default()),
        Step::Query(statement) => collect(&mut prepare(connection, statement)?),
        Step::Described(statement) => {
            let mut prepared = prepare(connection, statement)?;
            let outcome = collect(&mut prepared)?;
            Ok(Outcome { columns: prepared.columns().iter().map(describe).collect(), ..outcome })
        }
        Step::Execute(statement) => {
            let mut prepared = prepare(connection, statement)?;
            let returned = collect(&mut prepared)?.count;
            let count = if prepared.readonly() { returned } else { connection.changes() };
            Ok(Outcome { count, ..Outcome::default() })
        }
    }
}

fn prepare<'c>(connection: &'c Connection, statement: &Statement) -> Result<CachedStatement<'c>> {
    let mut prepared = connection.prepare_cached(&statement.sql)?;
    let wanted = prepared.parameter_count();
    if statement.params.len() < wanted {
        return Err(rusqlite::Error::InvalidParameterCount(statement.params.len(), wanted));
    }
    let mut buffer = Uuid::encode_buffer();
    for (index, param) in statement.params.iter().take(wanted).enumerate() {
        prepared.raw_bind_parameter(index + 1, value(param, &mut buffer))?;
    }
    Ok(prepared)
}

fn value<'a>(param: &'a Param, buffer: &'a mut [u8]) -> ToSqlOutput<'a> {
    match param {
        Param::Null(_) => ToSqlOutput::Borrowed(ValueRef::Null),
        Param::Bool(flag) => (*flag).into(),
        Param::Int(number) => (*number).into(),
        Param::Float(number) => (*number).into(),
        Param::Numeric(number) => number.to_string().into(),
        Param::Text(text) | Param::Jsonb(text) => text.as_str().into(),
        Param::Date(date) => date.to_string().into(),
        Param::Time(time) => format!("{time:.6}").into(),
        Param::Timestamp(instant) => instant.as_microsecond().into(),
        Param::Uuid(id) => (&*id.hyphenated().encode_lower(buffer)).into(),
        Param::Bytes(bytes) => bytes.as_slice().into(),
        Param::Array(_, items) => json_array(items, buffer).into(),
    }
}

/// Ids, of which most arrays consist, are written without an allocation each.
fn json_array(items: &[Param], buffer: &mut [u8]) -> String {
    let mut json = String::from("[");
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            json.push(',');
        }
        match item {
            Param::Uuid(id) => json.extend(["\"", id.hyphenated().encode_lower(buffer), "\""]),
            _ => json.push_str(&item.to_json(Dialect::Sqlite).to_string()),
        }
    }
    json + "]"
}

fn collect(prepared: &mut CachedStatement<'_>) -> Result<Outcome> {
    let width = prepared.column_count();
    let mut rows = Rows::new(width);
    let mut cursor = prepared.raw_query();
    while let Some(row) = cursor.next()? {
        for column in 0..width {
            rows.push(match row.get_ref(column)? {
                ValueRef::Null => Cell::Null,
                ValueRef::Integer(number) => Cell::Int(number),
                ValueRef::Real(number) => Cell::Float(number),
                ValueRef::Text(bytes) => str::from_utf8(bytes).map_or(Cell::Bytes(bytes), Cell::Text),
                ValueRef::Blob(bytes) => Cell::Bytes(bytes),
            });
        }
    }
    Ok(Outcome { count: rows.len() as u64, rows, columns: Vec::new() })
}

/// The declared types are those that sea-orm's migrations write.
fn describe(column: &rusqlite::Column<'_>) -> ColumnInfo {
    let declared = match column.decl_type() {
        Some("boolean") => Some(SqlType::Bool),
        Some("uuid_text") => Some(SqlType::Uuid),
        _ => None,
    };
    ColumnInfo { name: column.name().to_owned(), declared }
}
