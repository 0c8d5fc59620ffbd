//! Finds the records that look like the same thing as others.

use std::collections::HashMap;

use crate::access::Caller;
use crate::error::Result;
use crate::metadata::{Action, Field, FieldKind, Object};
use crate::store::Conn;
use crate::store::sql::{Scan, Source, Sql, fold};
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
    let Scan { source, alias, table, visible } = sql.scan(object)?;
    let [mut columns, mut likely, mut filled, mut equal] = [const { Vec::new() }; 4];
    for (index, field) in fields.iter().enumerate() {
        let (key, own, other) =
            (key(sql, source, field)?, format!("own.k{index}"), format!("other.k{index}"));
        let blanks = if fields.len() > 1 { format!(" OR ({key}) IS NULL") } else { String::new() };
        columns.push(format!("{key} AS k{index}"));
        likely.push(format!("({key} IN (SELECT {own} FROM own){blanks})"));
        filled.push(if field.ty == Type::Text {
            format!("{own} <> ''")
        } else {
            format!("{own} IS NOT NULL")
        });
        equal.push(format!("{own} {} {other}", if fields.len() > 1 { "IS NOT DISTINCT FROM" } else { "=" }));
    }
    let keys = format!("SELECT {alias}.id, {} FROM {table} WHERE {visible}", columns.join(", "));
    // One pass over the table, or a search of an index, leaves few enough records to pair up.
    Ok(format!(
        "SELECT * FROM (WITH own AS MATERIALIZED ({keys} AND {}), other AS MATERIALIZED ({keys} AND {}) \
         SELECT own.id AS own, other.id AS other FROM own, other WHERE own.id <> other.id AND ({}) AND {}) alike",
        among(sql.dialect, &format!("{alias}.id"), ids),
        likely.join(" AND "),
        filled.join(" OR "),
        equal.join(" AND "),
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
        _ if field.ty == Type::Text => fold(sql.dialect, &format!("nullif(trim({value}), '')")),
        _ => value,
    })
}
