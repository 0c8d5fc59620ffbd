//! Counters for autonumbers. One is locked from its use until the commit, so numbers have no gaps or repeats.

use super::text::bound;
use super::{Conn, Param};
use crate::error::{Error, Result};
use crate::value::{FieldId, ObjectId, TenantId};

/// Where a counter stops following imported values, far enough from overflow that it can always go on.
const HIGHEST_FLOOR: i64 = i64::MAX / 2;

/// Raises the counter to at least `floor`, then takes `count` numbers, and gives the first of them.
pub(crate) async fn reserve(
    conn: &Conn,
    tenant: TenantId,
    (object, field): (ObjectId, FieldId),
    floor: i64,
    count: usize,
) -> Result<i64> {
    let count = i64::try_from(count).map_err(Error::internal)?;
    let sql = "INSERT INTO counters (tenant_id, object_id, field_id, value) VALUES ($1, $2, $3, $4 + $5) \
               ON CONFLICT (tenant_id, object_id, field_id) DO UPDATE \
               SET value = CASE WHEN counters.value > $4 THEN counters.value ELSE $4 END + $5 RETURNING value";
    let params = [tenant.0, object.0.into(), field.0.into(), floor.clamp(0, HIGHEST_FLOOR), count];
    let rows = conn.query(bound(conn.dialect(), sql, params.map(Param::Int).to_vec())).await?;
    let last = rows.get(0, 0).as_int().ok_or_else(|| Error::internal("a counter has no value"))?;
    Ok(last - count + 1)
}
