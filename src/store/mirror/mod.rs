//! `attribute_index`: the typed side table that carries the indexes of runtime attributes.
//!
//! It has one row for each value, other than null, of a field that [`Field::is_mirrored`]. Each key column
//! has a partial index on `(tenant_id, object_id, field_id, key, record_id)`. `unique_key` holds the exact
//! value of a unique field, where `text_key` is folded.

pub(crate) mod signature;

use super::entries::SideTable;
use super::sql::{fold, stored, table};
use super::text::{bound, one_of, push};
use super::write::Change;
use super::{Conn, Dialect, Param, Statement};
use crate::error::Result;
use crate::metadata::{Field, FieldKind, Object, Table};
use crate::value::{Record, RecordId, TenantId, Type};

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

/// Defers the statements that bring the table up to date with a batch of changes, once the records have them.
pub(super) fn maintain(conn: &Conn, tenant: TenantId, object: &Object, changes: &[Change<'_>]) {
    let dialect = conn.dialect();
    for field in object.fields.values().filter(|field| field.is_mirrored()) {
        let old = holding(changes, field, Change::before);
        if !old.is_empty() {
            conn.defer(SideTable::Attributes.removal(dialect, tenant, object.id, Some(field.id), Some(&old)));
        }
        let new = holding(changes, field, Change::after);
        if !new.is_empty() {
            conn.defer(copy(dialect, tenant, object, field, Some(&new)));
        }
    }
    let outdates_signature = |change: &&Change<'_>| {
        matches!(change, Change::Update { .. })
            && object.fields.values().any(|field| signature::is_signed(field) && change.touches(field.id))
    };
    let outdated: Vec<_> =
        changes.iter().filter(outdates_signature).map(|change| change.record().id).collect();
    if !outdated.is_empty()
        && let Some(renewal) = signature::renewal(dialect, tenant, object, Some(&outdated))
    {
        conn.defer(renewal);
    }
}

/// Makes the field's rows again from the records; there are none if it is not mirrored. Fails with `CONFLICT`
/// if it is unique and two records have one value.
pub(crate) async fn backfill(conn: &Conn, tenant: TenantId, object: &Object, field: &Field) -> Result<()> {
    let dialect = conn.dialect();
    conn.execute(SideTable::Attributes.removal(dialect, tenant, object.id, Some(field.id), None)).await?;
    if field.is_mirrored() {
        conn.execute(copy(dialect, tenant, object, field, None)).await?;
    }
    Ok(())
}

/// Makes the signatures of all the object's records again.
pub(crate) async fn sign(conn: &Conn, tenant: TenantId, object: &Object) -> Result<()> {
    match signature::renewal(conn.dialect(), tenant, object, None) {
        Some(renewal) => conn.execute(renewal).await.map(drop),
        None => Ok(()),
    }
}

/// The records in which the field changes, and has a value on one side of the change.
fn holding<'a>(
    changes: &[Change<'a>],
    field: &Field,
    side: fn(Change<'a>) -> Option<&'a Record>,
) -> Vec<RecordId> {
    let records = changes.iter().filter(|change| change.touches(field.id)).filter_map(|change| side(*change));
    records.filter(|record| !record.get(field.id).is_null()).map(|record| record.id).collect()
}

/// Adds the field's rows for records that have none.
fn copy(
    dialect: Dialect,
    tenant: TenantId,
    object: &Object,
    field: &Field,
    records: Option<&[RecordId]>,
) -> Statement {
    let mut params =
        vec![Param::Int(tenant.0), Param::Int(object.id.0.into()), Param::Int(field.id.0.into())];
    let value = stored(dialect, "r.", field);
    let unique = if field.unique { unique_key(dialect, field, &value) } else { "NULL".to_owned() };
    let signature = match signature::carries(field) {
        true => signature::of_row(dialect, object, &mut params),
        false => "NULL".to_owned(),
    };
    let mut sql = format!(
        "INSERT INTO attribute_index (tenant_id, object_id, field_id, record_id, {}, unique_key, signature) \
         SELECT $1, $2, $3, r.id, {}, {unique}, {signature} FROM {} r \
         WHERE r.tenant_id = $1 AND {value} IS NOT NULL",
        column(&field.ty),
        key(dialect, &field.ty, &value),
        table(object),
    );
    if object.table == Table::Shared {
        sql += " AND r.object_id = $2";
    }
    if let Some(records) = records {
        sql += &format!(" AND {}", one_of(dialect, "r.id", records, |ids| push(&mut params, ids)));
    }
    bound(dialect, &sql, params)
}
