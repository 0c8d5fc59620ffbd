//! Search across objects.

use std::cmp::Reverse;

use futures_util::future::try_join_all;

use super::{fields, searched};
use crate::access::Caller;
use crate::error::Result;
use crate::metadata::{Field, Object};
use crate::store::sql::{Extent, Sql};
use crate::store::{Conn, Dialect, Statement};
use crate::value::RecordId;

/// The objects searched in one round trip.
const OBJECTS_AT_ONCE: usize = 16;

/// The best `limit` matches: first those whose title holds the words whole, then those whose title holds
/// their starts, then the rest. Within each, the newest come first.
pub(crate) async fn find(
    conn: &Conn,
    caller: &Caller,
    objects: &[&Object],
    text: &str,
    limit: usize,
) -> Result<Vec<RecordId>> {
    let words = searched(text);
    let mut found = Vec::new();
    for objects in objects.chunks(OBJECTS_AT_ONCE) {
        let mut queries = Vec::new();
        for object in objects {
            queries.push(conn.query(ranked(conn.dialect(), caller, object, &words, limit)?));
        }
        for rows in try_join_all(queries).await? {
            found.extend(
                (0..rows.len()).filter_map(|row| rows.get(row, 0).as_int().zip(rows.get(row, 1).as_id())),
            );
        }
        found.sort_by_key(|(rank, id)| (*rank, Reverse(*id)));
        found.truncate(limit);
    }
    Ok(found.into_iter().map(|(_, id)| id).collect())
}

/// The rank depends only on what the caller can read of the record itself, so it reveals nothing else.
fn ranked(
    dialect: Dialect,
    caller: &Caller,
    object: &Object,
    words: &[String],
    limit: usize,
) -> Result<Statement> {
    let mut sql = Sql::new(dialect, caller);
    let scan = sql.scan(object)?;
    let all: Vec<&Field> = fields(object).collect();
    let title: Vec<&Field> =
        fields(object).filter(|field| object.title.fields().contains(&field.id)).collect();
    let text = format!(
        "SELECT CAST(CASE WHEN {} THEN 0 WHEN {} THEN 1 ELSE 2 END AS bigint), {}.id FROM {} \
         WHERE {} AND {} ORDER BY 1, 2 DESC LIMIT {limit}",
        sql.has_words(scan.source, &title, words, Extent::Whole)?,
        sql.has_words(scan.source, &title, words, Extent::Start)?,
        scan.alias,
        scan.table,
        scan.visible,
        sql.has_words(scan.source, &all, words, Extent::Start)?,
    );
    Ok(sql.finish(text))
}
