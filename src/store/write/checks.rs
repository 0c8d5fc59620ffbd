//! What a write asks of stored rows under the caller's grants.

use std::collections::{HashMap, HashSet};

use crate::access::{Caller, Rule};
use crate::error::Result;
use crate::metadata::{Action, Object};
use crate::store::select::RowLock;
use crate::store::sql::{Place, Source, Sql, table};
use crate::store::text::one_of;
use crate::store::{Conn, Filter, Rows};
use crate::value::RecordId;

/// For each of the records that exists, readable or not, whether each rule holds on it.
pub(crate) async fn permits(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    ids: &[RecordId],
    rules: &[&Rule],
) -> Result<HashMap<RecordId, Vec<bool>>> {
    let mut sql = Sql::new(conn.dialect(), caller);
    let alias = sql.alias();
    let mut text = format!("SELECT {alias}.id");
    for rule in rules {
        text += &format!(", ({})", sql.rule(Source { object, place: Place::Row(alias) }, rule)?);
    }
    let chosen = one_of(conn.dialect(), &format!("{alias}.id"), ids, |ids| sql.param(ids));
    text +=
        &format!(" FROM {} {alias} WHERE {alias}.tenant_id = {} AND {chosen}", table(object), sql.tenant());
    let rows = conn.query(sql.finish(text)).await?;
    let answers = |row| (1..=rules.len()).map(|column| rows.get(row, column).is_true()).collect();
    Ok((0..rows.len()).filter_map(|row| Some((rows.get(row, 0).as_id()?, answers(row)))).collect())
}

/// Those of the records that the caller can read. They cannot be deleted until the transaction ends.
pub(crate) async fn linkable(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    ids: &[RecordId],
) -> Result<HashSet<RecordId>> {
    let mut sql = Sql::new(conn.dialect(), caller);
    let scan = sql.scan(object)?;
    let id = format!("{}.id", scan.alias);
    let chosen = one_of(conn.dialect(), &id, ids, |ids| sql.param(ids));
    let lock = RowLock::Link.clause(conn.dialect(), scan.alias);
    let text = format!("SELECT {id} FROM {} WHERE {} AND {chosen}{lock}", scan.table, scan.visible);
    Ok(ids_in(&conn.query(sql.finish(text)).await?).collect())
}

/// Locks up to `limit` records that the caller can read, that match, and on which `action` is allowed.
/// A record that another transaction is changing is judged as that one leaves it.
pub(crate) async fn matching(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    filter: &Filter,
    action: Action,
    limit: usize,
) -> Result<Vec<RecordId>> {
    let mut sql = Sql::new(conn.dialect(), caller);
    let scan = sql.scan(object)?;
    let alias = scan.alias;
    let matches = sql.filter(scan.source, filter)?;
    let allowed = sql.rule(scan.source, caller.shape.rows(object.id, action))?;
    let lock = if action == Action::Delete { RowLock::Delete } else { RowLock::Update };
    let lock = lock.clause(conn.dialect(), alias);
    let text = format!(
        "SELECT {alias}.id FROM {} WHERE {} AND {matches} AND {allowed} ORDER BY {alias}.id LIMIT {limit}{lock}",
        scan.table, scan.visible
    );
    Ok(ids_in(&conn.query(sql.finish(text)).await?).collect())
}

fn ids_in(rows: &Rows) -> impl Iterator<Item = RecordId> {
    (0..rows.len()).filter_map(|row| rows.get(row, 0).as_id())
}
