//! The statements of the write pipeline. Each serves a whole batch of records of one object.

mod checks;
mod rows;
mod unique;

pub(crate) use checks::{linkable, matching, permits};
pub(crate) use unique::{UniqueKey, holders};

use super::{Conn, annexes, changes, mirror, search};
use crate::access::Caller;
use crate::error::Result;
use crate::metadata::Object;
use crate::value::{FieldId, Record};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Change<'a> {
    Create(&'a Record),
    Update { before: &'a Record, after: &'a Record },
    Delete(&'a Record),
}

impl<'a> Change<'a> {
    pub fn before(self) -> Option<&'a Record> {
        match self {
            Self::Create(_) => None,
            Self::Update { before, .. } | Self::Delete(before) => Some(before),
        }
    }

    pub fn after(self) -> Option<&'a Record> {
        match self {
            Self::Create(after) | Self::Update { after, .. } => Some(after),
            Self::Delete(_) => None,
        }
    }

    /// The record's last state.
    pub fn record(self) -> &'a Record {
        match self {
            Self::Create(record) | Self::Update { after: record, .. } | Self::Delete(record) => record,
        }
    }

    /// Whether the field's value differs, counting a record that does not exist as all null.
    pub fn touches(self, field: FieldId) -> bool {
        match self {
            Self::Create(record) | Self::Delete(record) => !record.get(field).is_null(),
            Self::Update { before, after } => before.get(field) != after.get(field),
        }
    }
}

/// Stores changes that are all of one kind, with their side tables and their entries in the log. The statements
/// are deferred, so they cost no round trip of their own.
pub(crate) fn apply(conn: &Conn, caller: &Caller, object: &Object, changes: &[Change<'_>]) -> Result<()> {
    let (dialect, tenant) = (conn.dialect(), caller.tenant.id);
    match changes.first() {
        None => return Ok(()),
        Some(Change::Create(_)) => conn.defer(rows::insert(dialect, tenant, object, changes)?),
        Some(Change::Update { .. }) => {
            rows::update(dialect, tenant, object, changes)?.into_iter().for_each(|update| conn.defer(update));
        }
        Some(Change::Delete(_)) => {
            conn.defer(rows::delete(dialect, tenant, object, changes));
            annexes::forget(conn, tenant, &rows::ids(changes));
        }
    }
    mirror::maintain(conn, tenant, object, changes);
    search::maintain(conn, tenant, object, changes);
    changes::log_changes(conn, caller, object, changes);
    Ok(())
}
