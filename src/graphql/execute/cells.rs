//! Writes a record's own fields from its row, as JSON.

use std::io::Write;

use crate::error::{Error, Result};
use crate::graphql::plan;
use crate::store::{Cell, Rows, codec};
use crate::value::{Choices, Json, JsonMap, Type, Value};

/// Returns false, having written nothing, if the value is null.
pub(super) fn write(out: &mut Vec<u8>, cell: &plan::Cell, rows: &Rows, row: usize) -> Result<bool> {
    match cell {
        plan::Cell::Field(field, column) => return value(out, rows.get(row, *column), &field.ty),
        plan::Cell::Version(column) => return value(out, rows.get(row, *column), &Type::Int),
        plan::Cell::Label(label) => json(out, &title(label, rows, row)?)?,
        plan::Cell::Values(fields) => {
            let mut values = JsonMap::with_capacity(fields.len());
            for (field, column) in fields {
                values.insert(
                    field.name.clone(),
                    codec::decode(rows.get(row, *column), &field.ty)?.to_json(&field.ty),
                );
            }
            json(out, &values)?;
        }
        plan::Cell::Can { update, delete } => {
            let allowed = |column: &usize, action| rows.get(row, *column).is_true().then_some(action);
            let actions = [Some("READ"), allowed(update, "UPDATE"), allowed(delete, "DELETE")];
            json(out, &actions.into_iter().flatten().collect::<Vec<_>>())?;
        }
    }
    Ok(true)
}

fn title(label: &plan::Label, rows: &Rows, row: usize) -> Result<String> {
    let mut texts = Vec::new();
    for (field, column) in &label.fields {
        texts.push((field.id, codec::decode(rows.get(row, *column), &field.ty)?.to_text(&field.ty)));
    }
    for link in label.links.iter().filter(|link| !matches!(rows.get(row, link.id), Cell::Null)) {
        texts.push((link.lookup, title(&link.label, rows, row)?));
    }
    let text_of = |id| texts.iter().find(|(field, _)| *field == id).map(|(_, text)| text.clone());
    Ok(label.object.title.render(&|id| text_of(id).unwrap_or_default()))
}

/// The common kinds go from the cell to the bytes with no value in between.
fn value(out: &mut Vec<u8>, cell: Cell<'_>, ty: &Type) -> Result<bool> {
    match (cell, ty) {
        (Cell::Null, _) => return Ok(false),
        (Cell::Text(text), Type::Text | Type::Id | Type::Date) => json(out, text)?,
        (Cell::Text(id), Type::Select(choices)) => json(out, enum_name(choices, id))?,
        (Cell::Uuid(id), _) => quoted(out, id.hyphenated().encode_lower(&mut [0; 36]).as_bytes()),
        (Cell::Int(number), Type::Int) => {
            out.extend_from_slice(itoa::Buffer::new().format(int(number)?).as_bytes())
        }
        _ => match codec::decode(cell, ty)? {
            Value::Int(number) => json(out, &int(number)?)?,
            Value::Decimal(number) => write!(out, "\"{number}\"").map_err(Error::internal)?,
            Value::Date(date) => write!(out, "\"{date}\"").map_err(Error::internal)?,
            Value::DateTime(instant) => write!(out, "\"{instant}\"").map_err(Error::internal)?,
            other => json(out, &output(&other, ty))?,
        },
    }
    Ok(true)
}

/// A value in GraphQL's form, which differs from `Value::to_json` in naming options as enum values.
pub(in crate::graphql) fn output(value: &Value, ty: &Type) -> Json {
    match (value, ty) {
        (Value::Text(id), Type::Select(choices)) => enum_name(choices, id).into(),
        (Value::List(ids), Type::MultiSelect(choices)) => {
            ids.iter().map(|id| enum_name(choices, id)).collect()
        }
        _ => value.to_json(ty),
    }
}

fn enum_name<'a>(choices: &'a Choices, id: &'a str) -> &'a str {
    choices.by_id(id).map_or(id, |choice| &choice.graphql_name)
}

/// A formula can pass the 32 bits that stored integers keep to.
fn int(number: i64) -> Result<i32> {
    i32::try_from(number).map_err(|_| Error::bad_input(format!("{number} does not fit GraphQL's 32-bit Int")))
}

pub(super) fn json<T: serde::Serialize + ?Sized>(out: &mut Vec<u8>, value: &T) -> Result<()> {
    serde_json::to_writer(out, value).map_err(Error::internal)
}

/// For text that needs no escaping.
pub(super) fn quoted(out: &mut Vec<u8>, text: &[u8]) {
    out.push(b'"');
    out.extend_from_slice(text);
    out.push(b'"');
}
