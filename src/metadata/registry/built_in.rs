//! The fields that every record has.

use super::FieldKind;
use crate::value::{FieldId, same_name};

pub(in crate::metadata) struct BuiltIn {
    pub id: FieldId,
    /// Also the name of its column.
    pub name: &'static str,
    pub kind: FieldKind,
    aliases: &'static [&'static str],
}

pub(in crate::metadata) const BUILT_INS: &[BuiltIn] = &[
    BuiltIn { id: FieldId::ID, name: "id", kind: FieldKind::Id, aliases: &[] },
    BuiltIn {
        id: FieldId::CREATED_AT,
        name: "created_at",
        kind: FieldKind::Datetime,
        aliases: &["CreatedDate"],
    },
    BuiltIn {
        id: FieldId::UPDATED_AT,
        name: "updated_at",
        kind: FieldKind::Datetime,
        aliases: &["ModifiedDate", "LastModifiedDate"],
    },
    BuiltIn {
        id: FieldId::CREATED_BY,
        name: "created_by",
        kind: FieldKind::Lookup,
        aliases: &["created_by_id"],
    },
    BuiltIn {
        id: FieldId::UPDATED_BY,
        name: "updated_by",
        kind: FieldKind::Lookup,
        aliases: &["updated_by_id"],
    },
];

pub(in crate::metadata) fn built_in_named(name: &str) -> Option<&'static BuiltIn> {
    BUILT_INS
        .iter()
        .find(|field| field.aliases.iter().chain([&field.name]).any(|known| same_name(known, name)))
}
