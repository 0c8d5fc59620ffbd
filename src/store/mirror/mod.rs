//! `attribute_index`: the typed side table that carries the indexes of runtime attributes.
//!
//! It has one row for each value, other than null, of a field that [`Field::is_mirrored`]. Each key column
//! has a partial index on `(tenant_id, object_id, field_id, key, record_id)`. `unique_key` holds the exact
//! value of a unique field, where `text_key` is folded.

pub(crate) mod signature;
mod upkeep;

pub(super) use upkeep::maintain;
pub(crate) use upkeep::{backfill, sign};

use super::Dialect;
use super::sql::fold;
use crate::metadata::{Field, FieldKind};
use crate::value::Type;

/// The column that holds the [`key`] of a value of this type.
pub(super) fn column(ty: &Type) -> &'static str {
    match ty {
        Type::Id => "id_key",
        Type::Text | Type::Select(_) | Type::MultiSelect(_) | Type::Tags | Type::Json => "text_key",
        _ => "number_key",
    }
}

/// The key of `value`, which is SQL of type `ty`. Keys sort as values do, except that text is folded and a
/// select is its option's id.
pub(super) fn key(dialect: Dialect, ty: &Type, value: &str) -> String {
    match (dialect, ty) {
        (_, Type::Text) => fold(dialect, value),
        (Dialect::Sqlite, _) | (_, Type::Id | Type::Select(_) | Type::Decimal { .. }) => value.to_owned(),
        (_, Type::Bool) => format!("({value})::int::numeric"),
        (_, Type::Int) => format!("({value})::numeric"),
        // A direct cast would keep only 15 digits.
        (_, Type::Float) => format!("({value})::text::numeric"),
        (_, Type::Date | Type::Time | Type::DateTime) => format!("extract(epoch FROM {value})::numeric"),
        (_, Type::MultiSelect(_) | Type::Tags | Type::Json) => format!("md5(({value})::text)"),
    }
}

/// What two values of a unique field must not share.
pub(super) fn unique_key(dialect: Dialect, field: &Field, value: &str) -> String {
    match (dialect, &field.ty) {
        (_, Type::Text) if field.kind != FieldKind::Email => value.to_owned(),
        (Dialect::Sqlite, ty) => key(dialect, ty, value),
        (_, ty @ Type::Decimal { .. }) => format!("trim_scale({})::text", key(dialect, ty, value)),
        (_, ty) => format!("({})::text", key(dialect, ty, value)),
    }
}
