//! Whole records, as the write pipeline and automation work on them.

use crate::access::Caller;
use crate::error::{Error, Result};
use crate::metadata::{Action, Field, Object};
use crate::store::sql::{Alias, Sql};
use crate::store::{Conn, Dialect, Filter, Param, Rows, codec};
use crate::value::{FieldId, Record, RecordId};

/// How rows are held until the transaction ends. SQLite's one writer needs no locks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowLock {
    None,
    /// They cannot be deleted.
    Link,
    /// They cannot be changed or deleted, but can be linked to.
    Update,
    /// They cannot be changed, deleted or linked to.
    Delete,
}

impl RowLock {
    /// What ends a `SELECT` that takes this lock on the rows of `alias`.
    pub(in crate::store) fn clause(self, dialect: Dialect, alias: Alias) -> String {
        let strength = match (dialect, self) {
            (Dialect::Sqlite, _) | (_, Self::None) => return String::new(),
            (_, Self::Link) => "KEY SHARE",
            (_, Self::Update) => "NO KEY UPDATE",
            (_, Self::Delete) => "UPDATE",
        };
        format!(" FOR {strength} OF {alias}")
    }
}

/// Up to `limit` matching records with ids past `after`, in id order, with every stored field that the caller
/// can read.
pub(crate) async fn records(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    filter: &Filter,
    after: Option<RecordId>,
    limit: Option<usize>,
    lock: RowLock,
) -> Result<Vec<Record>> {
    let wanted = |field: &&Field| {
        field.id != FieldId::ID
            && field.formula().is_none()
            && caller.shape.allows_field(object.id, field.id, Action::Read)
    };
    let fields: Vec<&Field> = object.fields.values().map(AsRef::as_ref).filter(wanted).collect();

    let mut sql = Sql::new(conn.dialect(), caller);
    let scan = sql.scan(object)?;
    let alias = scan.alias;
    let mut text = format!("SELECT {alias}.id, {alias}.version");
    for field in &fields {
        text += &format!(", {}", sql.field(scan.source, field)?);
    }
    text += &format!(" FROM {} WHERE {} AND {}", scan.table, scan.visible, sql.filter(scan.source, filter)?);
    if let Some(after) = after {
        text += &format!(" AND {alias}.id > {}", sql.param(Param::Uuid(after.0)));
    }
    text += &format!(" ORDER BY {alias}.id");
    if let Some(limit) = limit {
        text += &format!(" LIMIT {}", i64::try_from(limit).unwrap_or(i64::MAX));
    }
    text += &lock.clause(conn.dialect(), alias);

    records_in(&conn.query(sql.finish(text)).await?, &fields)
}

/// Reads rows that hold an id, a version, and then `fields`.
pub(in crate::store) fn records_in(rows: &Rows, fields: &[&Field]) -> Result<Vec<Record>> {
    let record = |row| {
        let (id, version) = (rows.get(row, 0).as_id(), rows.get(row, 1).as_int());
        let (id, version) = id.zip(version).ok_or_else(|| Error::internal("a row has no id or version"))?;
        let mut record = Record::new(id, version);
        for (index, field) in fields.iter().enumerate() {
            record.set(field.id, codec::decode(rows.get(row, index + 2), &field.ty)?);
        }
        Ok(record)
    };
    (0..rows.len()).map(record).collect()
}
