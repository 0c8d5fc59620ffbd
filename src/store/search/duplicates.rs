//! Finds the records that look like the same thing as others.

use std::collections::HashMap;

use crate::access::Caller;
use crate::error::Result;
use crate::metadata::{Action, Field, FieldKind, Object};
use crate::store::Conn;
use crate::store::sql::{Source, Sql, fold};
use crate::store::text::{among, id_array};
use crate::value::{RecordId, Type};

/// What a phone number may hold besides its digits.
const PHONE_MARKS: [char; 7] = [' ', '-', '(', ')', '.', '+', '/'];

/// For each record, up to `limit` others that share an email, a phone number, or all of the object's other
/// duplicate fields, oldest first. Only what the caller can read is compared.
pub(crate) async fn duplicates(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    records: &[RecordId],
    limit: usize,
) -> Result<HashMap<RecordId, Vec<RecordId>>> {
    let readable = object.features.duplicate_fields.iter().filter_map(|id| object.fields.get(id));
    let readable = readable
        .map(AsRef::as_ref)
        .filter(|field| caller.shape.allows_field(object.id, field.id, Action::Read));
    let (alone, together): (Vec<&Field>, Vec<&Field>) =
        readable.partition(|field| matches!(field.kind, FieldKind::Email | FieldKind::Phone));

    let mut sql = Sql::new(conn.dialect(), caller);
    let ids = sql.param(id_array(records));
    let keys = alone.chunks(1).chain([together.as_slice()]).filter(|fields| !fields.is_empty());
    let pairs = keys.map(|fields| pairs(&mut sql, object, fields, &ids)).collect::<Result<Vec<_>>>()?;
    let mut found: HashMap<RecordId, Vec<RecordId>> = HashMap::new();
    if pairs.is_empty() {
        return Ok(found);
    }
    let text = format!(
        "SELECT own, other FROM (SELECT own, other, row_number() OVER (PARTITION BY own ORDER BY other) AS place \
         FROM ({}) pairs) placed WHERE place <= {limit} ORDER BY other",
        pairs.join(" UNION "),
    );
    let rows = conn.query(sql.finish(text)).await?;
    for (own, other) in
        (0..rows.len()).filter_map(|row| rows.get(row, 0).as_id().zip(rows.get(row, 1).as_id()))
    {
        found.entry(own).or_default().push(other);
    }
    Ok(found)
}

/// Each of `ids` with each other record that is equal to it in all of `fields`, which must not all be blank.
fn pairs<'a>(sql: &mut Sql<'a>, object: &'a Object, fields: &[&'a Field], ids: &str) -> Result<String> {
    let (own, other) = (sql.scan(object)?, sql.scan(object)?);
    let (mut columns, mut filled, mut equal) = (Vec::new(), Vec::new(), Vec::new());
    for (index, field) in fields.iter().enumerate() {
        let (mine, theirs) = (format!("given.k{index}"), key(sql, other.source, field)?);
        columns.push(format!("{} AS k{index}", key(sql, own.source, field)?));
        let is_text = field.ty == Type::Text;
        filled.push(if is_text { format!("{mine} <> ''") } else { format!("{mine} IS NOT NULL") });
        equal.push(match fields {
            [_] => format!("{theirs} = {mine}"),
            _ if is_text => format!("coalesce({theirs}, '') = coalesce({mine}, '')"),
            _ => format!("({theirs}) IS NOT DISTINCT FROM {mine}"),
        });
    }
    // Materialised, the given records' keys are worked out once, and one pass over the others serves them all.
    Ok(format!(
        "SELECT * FROM (WITH given AS MATERIALIZED (SELECT {own}.id, {} FROM {} WHERE {} AND {}) \
         SELECT given.id AS own, {other}.id AS other FROM {}, given \
         WHERE {} AND {other}.id <> given.id AND ({}) AND {}) alike",
        columns.join(", "),
        own.table,
        own.visible,
        among(sql.dialect, &format!("{}.id", own.alias), ids),
        other.table,
        other.visible,
        filled.join(" OR "),
        equal.join(" AND "),
        own = own.alias,
        other = other.alias,
    ))
}

/// The field's value without what people type differently from one time to the next.
fn key<'a>(sql: &mut Sql<'a>, source: Source<'a>, field: &'a Field) -> Result<String> {
    let value = sql.field(source, field)?;
    Ok(match field.kind {
        FieldKind::Email => fold(sql.dialect, &value),
        FieldKind::Phone => {
            PHONE_MARKS.iter().fold(value, |number, mark| format!("replace({number}, '{mark}', '')"))
        }
        _ if field.ty == Type::Text => fold(sql.dialect, &format!("trim({value})")),
        _ => value,
    })
}
