//! Full-text search, and the search for duplicates.
//!
//! `search_index` holds the terms of each field apart, so that a query can leave out the fields that the
//! caller cannot read. Text is split into terms here rather than by the database, so both find the same.

mod duplicates;
mod find;
mod index;
mod words;

pub(crate) use duplicates::duplicates;
pub(crate) use find::find;
pub(crate) use index::backfill;
pub(super) use index::maintain;
pub(super) use words::searched;

use crate::metadata::{Field, Object};
use crate::value::{ObjectId, TenantId};

/// The fields that the index holds.
pub(super) fn fields(object: &Object) -> impl Iterator<Item = &Field> {
    object.fields.values().map(AsRef::as_ref).filter(|field| field.searchable && field.formula().is_none())
}

/// Begins every term, so that a search never walks the entries of another tenant or object.
pub(super) fn namespace(tenant: TenantId, object: ObjectId) -> String {
    format!("{:x}x{:x}x", tenant.0, object.0)
}
