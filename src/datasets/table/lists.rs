//! Rows as lists of keys and values: JSON, JSON Lines and YAML.

use indexmap::IndexSet;
use serde::Deserialize;

use super::{Body, IsField, Raw, Row, Table, trim};
use crate::error::{Error, Result};
use crate::metadata::{Files, Origin, Problems};
use crate::value::{Json, JsonMap, excerpt, parse};

/// A list of rows, an object that wraps one, or rows one after another.
pub(super) fn json(name: &str, content: &str, is_field: IsField<'_>) -> Result<Table> {
    let mut values = parse::sequence(content.trim_end_matches('\u{1a}'))
        .map_err(|error| Error::bad_input(format!("it is not valid JSON: {error}")))?;
    if let [Json::Object(wrapper)] = values.as_mut_slice() {
        let holds_rows =
            |value: &Json| value.as_array().is_some_and(|items| items.iter().all(Json::is_object));
        if let Some((_, rows)) = wrapper.iter_mut().find(|(key, value)| !is_field(key) && holds_rows(value)) {
            values = vec![rows.take()];
        }
    }
    let rows = values.into_iter().flat_map(|value| match value {
        Json::Array(rows) => rows,
        row => vec![row],
    });
    table(name, rows.map(|row| (row, None)))
}

pub(super) fn yaml(name: &str, content: String) -> Result<Table> {
    #[derive(Deserialize)]
    struct Placed {
        #[serde(rename = "$rest", default)]
        values: JsonMap,
        #[serde(rename = "$origin", default)]
        origin: Origin,
    }
    let mut problems = Problems::default();
    let files = Files::from_memory([(name.to_owned(), content.into_bytes().into())]);
    let rows: Vec<Placed> = files.iter().flat_map(|file| file.read(&mut problems)).collect();
    if problems.has_errors() {
        return Err(Error::bad_input(format!("it cannot be read\n\n{problems}")));
    }
    table(name, rows.into_iter().map(|row| (row.values.into(), Some(row.origin))))
}

pub(super) fn table(name: &str, values: impl Iterator<Item = (Json, Option<Origin>)>) -> Result<Table> {
    let (mut columns, mut rows, mut origins) = (IndexSet::new(), Vec::new(), Vec::new());
    for (number, (value, origin)) in (1..).zip(values) {
        let Json::Object(entries) = value else {
            return Err(Error::bad_input(format!(
                "row {number} is {}, not keys with values",
                excerpt(&value)
            )));
        };
        let cell =
            |(key, value): (String, _)| (columns.insert_full(trim(&key).to_owned()).0, Raw::Json(value));
        let cells: Vec<_> = entries.into_iter().map(cell).collect();
        if !cells.is_empty() {
            rows.push(Row { number, cells });
        }
        origins.extend(origin);
    }
    Ok(Table::new(name, columns.into_iter().collect(), Body::Rows(rows, origins)))
}
