//! What `attribute_index` and `search_index` have in common: entries by tenant, object, field and record.

use super::text::{bound, one_of, push};
use super::{Conn, Dialect, Param, Statement};
use crate::error::Result;
use crate::value::{FieldId, ObjectId, RecordId, TenantId};

#[derive(Clone, Copy)]
pub(super) enum SideTable {
    Attributes,
    Search,
}

/// Removes the entries of one field, or of a whole object, from both tables.
pub(crate) async fn clear(
    conn: &Conn,
    tenant: TenantId,
    object: ObjectId,
    field: Option<FieldId>,
) -> Result<()> {
    for table in [SideTable::Attributes, SideTable::Search] {
        conn.execute(table.removal(conn.dialect(), tenant, object, field, None)).await?;
    }
    Ok(())
}

impl SideTable {
    /// With no field or no records given, it removes the entries of all.
    pub fn removal(
        self,
        dialect: Dialect,
        tenant: TenantId,
        object: ObjectId,
        field: Option<FieldId>,
        records: Option<&[RecordId]>,
    ) -> Statement {
        let table = match self {
            Self::Attributes => "attribute_index",
            Self::Search => "search_index",
        };
        let mut sql = format!("DELETE FROM {table} WHERE tenant_id = $1 AND object_id = $2");
        let mut params = vec![Param::Int(tenant.0), Param::Int(object.0.into())];
        if let Some(field) = field {
            sql += &format!(" AND field_id = {}", push(&mut params, Param::Int(field.0.into())));
        }
        if let Some(records) = records {
            sql += &format!(" AND {}", one_of(dialect, "record_id", records, |ids| push(&mut params, ids)));
        }
        bound(dialect, &sql, params)
    }
}
