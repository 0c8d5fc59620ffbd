//! `attribute_index`: the typed side table that carries the indexes of runtime attributes.
//!
//! It has one row for each value, other than null, of a field that [`Field::is_mirrored`]. Each key column
//! has a partial index on `(tenant_id, object_id, field_id, key, record_id)`. `unique_key` holds the exact
//! value of a unique field, where `text_key` is folded.

use super::sql::{fold, stored, table};
use super::text::{bound, one_of, push};
use super::{Conn, Dialect, Param, Statement};
use crate::error::Result;
use crate::metadata::{Field, FieldKind, Object, Table};
use crate::value::{FieldId, ObjectId, RecordId, TenantId, Type};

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

/// Makes the field's rows again from the records; there are none if it is not mirrored. Fails with `CONFLICT`
/// if it is unique and two records have one value.
pub(crate) async fn backfill(conn: &Conn, tenant: TenantId, object: &Object, field: &Field) -> Result<()> {
    clear(conn, tenant, object.id, Some(field.id)).await?;
    if field.is_mirrored() {
        conn.execute(copy(conn.dialect(), tenant, object, field, None)).await?;
    }
    Ok(())
}

/// Removes the rows of one field, or of a whole object.
pub(crate) async fn clear(
    conn: &Conn,
    tenant: TenantId,
    object: ObjectId,
    field: Option<FieldId>,
) -> Result<()> {
    let mut sql = "DELETE FROM attribute_index WHERE tenant_id = $1 AND object_id = $2".to_owned();
    let mut params = vec![Param::Int(tenant.0), Param::Int(object.0.into())];
    if let Some(field) = field {
        sql += " AND field_id = $3";
        params.push(Param::Int(field.0.into()));
    }
    conn.execute(bound(conn.dialect(), &sql, params)).await.map(drop)
}

/// Adds the field's rows for records that have none.
pub(super) fn copy(
    dialect: Dialect,
    tenant: TenantId,
    object: &Object,
    field: &Field,
    records: Option<&[RecordId]>,
) -> Statement {
    let value = stored(dialect, "r.", field);
    let unique = if field.unique { unique_key(dialect, field, &value) } else { "NULL".to_owned() };
    let mut sql = format!(
        "INSERT INTO attribute_index (tenant_id, object_id, field_id, record_id, {}, unique_key) \
         SELECT $1, $2, $3, r.id, {}, {unique} FROM {} r WHERE r.tenant_id = $1 AND {value} IS NOT NULL",
        column(&field.ty),
        key(dialect, &field.ty, &value),
        table(object),
    );
    let mut params =
        vec![Param::Int(tenant.0), Param::Int(object.id.0.into()), Param::Int(field.id.0.into())];
    if object.table == Table::Shared {
        sql += " AND r.object_id = $2";
    }
    if let Some(records) = records {
        sql += &format!(" AND {}", one_of(dialect, "r.id", records, |ids| push(&mut params, ids)));
    }
    bound(dialect, &sql, params)
}

/// Removes the field's rows for some records.
pub(super) fn remove(
    dialect: Dialect,
    tenant: TenantId,
    object: ObjectId,
    field: FieldId,
    records: &[RecordId],
) -> Statement {
    let mut params = [tenant.0, object.0.into(), field.0.into()].map(Param::Int).to_vec();
    let sql = format!(
        "DELETE FROM attribute_index WHERE tenant_id = $1 AND object_id = $2 AND field_id = $3 AND {}",
        one_of(dialect, "record_id", records, |ids| push(&mut params, ids))
    );
    bound(dialect, &sql, params)
}
