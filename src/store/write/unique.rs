//! Finds who holds a unique value, so that a conflict can be told per row and without losing the transaction.

use crate::error::Result;
use crate::metadata::{Field, FieldKind, Object, Storage, Table};
use crate::store::ddl::unique_sets;
use crate::store::sql::{fold, stored, table};
use crate::store::text::{Given, bound, push};
use crate::store::{Conn, Param, SqlType, codec, mirror};
use crate::value::{FieldId, Record, RecordId, TenantId, Type};

/// Fields whose values, taken together, no two records share. A null among them shares nothing.
pub(crate) struct UniqueKey<'a> {
    pub fields: Vec<&'a Field>,
}

impl<'a> UniqueKey<'a> {
    pub fn all(object: &'a Object) -> Vec<Self> {
        let field = |id: &FieldId| object.fields.get(id).map(|field| &**field);
        let key = |set: Vec<FieldId>| Some(Self { fields: set.iter().map(field).collect::<Option<_>>()? });
        unique_sets(object).into_iter().filter_map(key).collect()
    }

    /// The record's values in a form that is equal when they conflict.
    pub fn of(&self, record: &Record) -> Option<Vec<String>> {
        let text = |field: &&Field| {
            let value = Some(record.get(field.id)).filter(|value| !value.is_null())?.to_text(&Type::Text);
            Some(if field.kind == FieldKind::Email { value.to_lowercase() } else { value })
        };
        self.fields.iter().map(text).collect()
    }

    /// Whether an index refuses a conflict that two transactions make at the same time.
    pub fn has_index(&self) -> bool {
        self.mirrored().is_some()
            || self.fields.iter().all(|field| matches!(field.storage, Storage::Column(_)))
    }

    fn mirrored(&self) -> Option<&Field> {
        match self.fields.as_slice() {
            [field] if field.unique && field.is_mirrored() => Some(*field),
            _ => None,
        }
    }
}

/// For each record, another one in the tenant, readable or not, that has its values of `key`.
pub(crate) async fn holders(
    conn: &Conn,
    tenant: TenantId,
    object: &Object,
    key: &UniqueKey<'_>,
    records: &[&Record],
) -> Result<Vec<(RecordId, RecordId)>> {
    let dialect = conn.dialect();
    let mut params = vec![Param::Int(tenant.0), Param::Int(object.id.0.into())];
    let mut given = Given::default();
    given.column(SqlType::Uuid, records.iter().map(|record| Param::Uuid(record.id.0)).collect());
    let mut values_of = |field: &Field| -> Result<String> {
        let values = records.iter().map(|record| codec::encode(record.get(field.id), &field.ty, dialect));
        Ok(given.column(codec::sql_type(&field.ty, dialect), values.collect::<Result<_>>()?))
    };
    let holder = if let Some(field) = key.mirrored() {
        format!(
            "SELECT m.record_id FROM attribute_index m WHERE m.tenant_id = $1 AND m.object_id = $2 \
             AND m.field_id = {} AND m.unique_key = {} AND m.record_id <> g.c0",
            push(&mut params, Param::Int(field.id.0.into())),
            mirror::unique_key(dialect, field, &values_of(field)?),
        )
    } else {
        let mut holder =
            format!("SELECT r.id FROM {} r WHERE r.tenant_id = $1 AND r.id <> g.c0", table(object));
        if object.table == Table::Shared {
            holder += " AND r.object_id = $2";
        }
        for field in &key.fields {
            let compared =
                |value: String| if field.kind == FieldKind::Email { fold(dialect, &value) } else { value };
            holder +=
                &format!(" AND {} = {}", compared(stored(dialect, "r.", field)), compared(values_of(field)?));
        }
        holder
    };
    // As a subquery it is one probe of an index for each record, whatever the planner believes of the table.
    let sql = format!("SELECT g.c0, ({holder} LIMIT 1) FROM {}", given.table(dialect, &mut params));
    let rows = conn.query(bound(dialect, &sql, params)).await?;
    Ok((0..rows.len()).filter_map(|row| rows.get(row, 0).as_id().zip(rows.get(row, 1).as_id())).collect())
}
