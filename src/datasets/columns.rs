//! Matches a table's columns to an object's fields.

use std::sync::Arc;

use super::Reading;
use super::cells::{Judge, Style, guard};
use super::table::{Row, Table};
use crate::error::{Error, Result};
use crate::metadata::{Field, Object};
use crate::value::{FieldId, ObjectId, RecordId, closest, loose};

pub(super) enum Column {
    Field(Arc<Field>, Style),
    /// The roles to give a user.
    Roles,
    Ignored,
    /// It has no name, so it must stay empty.
    Nameless,
}

/// What one reading of the whole table found.
pub(super) struct Survey {
    pub columns: Vec<Column>,
    pub rows: u64,
    pub last: Option<Row>,
    /// Whether it has an `id` column that holds this object's own ids, as an export does.
    pub has_own_ids: bool,
    pub notes: Vec<String>,
}

/// The field that a header means: by name, or else by label.
pub(super) fn field_for<'a>(object: &'a Object, header: &str) -> Option<&'a Arc<Field>> {
    let header = guard::remove(header);
    object.field_named(header).or_else(|| {
        let words = |text: &str| loose(text).replace(['-', '.', '*', ':', '#'], "");
        let wanted = Some(words(header)).filter(|wanted| !wanted.is_empty())?;
        let by = |name: fn(&Field) -> &str| object.fields.values().find(|field| words(name(field)) == wanted);
        by(|field| &field.label)
            .or_else(|| by(|field| &field.graphql_name))
            .or_else(|| by(|field| &field.name))
    })
}

pub(super) fn survey(table: &Table, object: &Object, reading: &Reading) -> Result<Survey> {
    let mut notes = Vec::new();
    let mut columns = name_columns(table, object, reading, &mut notes)?;
    let mut judges = vec![Judge::default(); columns.len()];
    let (mut rows, mut own_ids, mut foreign_ids) = (0, false, false);
    let (mut fields, mut last) = (Vec::new(), None);
    for row in table.rows()? {
        let row = row?;
        rows += 1;
        fields.clear();
        for (index, raw) in &row.cells {
            let (Some(Column::Field(field, _)), Some(judge)) = (columns.get(*index), judges.get_mut(*index))
            else {
                continue;
            };
            if let Some((_, earlier)) = fields.iter().find(|(id, _)| *id == field.id) {
                let (earlier, later) = (table.column(*earlier), table.column(*index));
                let message = format!("the columns {earlier:?} and {later:?} both hold `{}`", field.name);
                return Err(Error::bad_input(message).at(&table.name));
            }
            fields.push((field.id, *index));
            judge.hear(row.number, raw, &field.ty, table.has_semicolons());
            if field.id == FieldId::ID && !raw.is_blank() {
                let own = RecordId::parse(raw.text().trim()).is_some_and(|id| id.object() == object.id);
                (own_ids, foreign_ids) = (own_ids || own, foreign_ids || !own);
            }
        }
        last = Some(row);
    }
    let (has_own_ids, mut doubts) = (own_ids && !foreign_ids, Vec::new());
    for ((column, judge), name) in columns.iter_mut().zip(judges).zip(&table.columns) {
        if let Column::Field(field, style) = column {
            match judge.verdict(&field.ty, reading) {
                Ok(judged) => *style = Style { is_export: has_own_ids, ..judged },
                Err(doubt) => doubts.push(format!("{}: column {name:?} is ambiguous: {doubt}", table.name)),
            }
        }
    }
    if !doubts.is_empty() {
        return Err(Error::bad_input(doubts.join("\n")));
    }
    if foreign_ids {
        notes.push("its ids are another system's, so they serve only for lookups to its own rows".to_owned());
    }
    Ok(Survey { columns, rows, last, has_own_ids, notes })
}

fn name_columns(
    table: &Table,
    object: &Object,
    reading: &Reading,
    notes: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let mut unknown = Vec::new();
    let mut column = |(index, name): (usize, &String)| match field_for(object, name) {
        _ if reading.ignore_columns.iter().any(|ignored| loose(ignored) == loose(name)) => Column::Ignored,
        Some(field)
            if field.formula().is_some()
                || [FieldId::UPDATED_AT, FieldId::UPDATED_BY].contains(&field.id) =>
        {
            notes.push(format!("column {name:?} is passed over, since Plinth works it out"));
            Column::Ignored
        }
        Some(field) => Column::Field(field.clone(), Style::default()),
        None if object.id == ObjectId::USER && loose(name) == "roles" => Column::Roles,
        // Row numbers, as data frames write them.
        None if name.is_empty() && index == 0 => Column::Ignored,
        None if name.is_empty() => Column::Nameless,
        None => {
            let names = object.fields.values().flat_map(|field| [field.name.as_str(), field.label.as_str()]);
            let hint =
                closest(name, names).map(|name| format!(" (did you mean `{name}`?)")).unwrap_or_default();
            unknown.push(format!("{name:?}{hint}"));
            Column::Ignored
        }
    };
    let columns = table.columns.iter().enumerate().map(&mut column).collect();
    if unknown.is_empty() {
        return Ok(columns);
    }
    Err(Error::bad_input(format!(
        "{}: `{}` has no field for the column {}; rename it, or pass --ignore-column (`ignoreColumns` in a dataset)",
        table.name,
        object.name,
        unknown.join(", nor for ")
    )))
}
