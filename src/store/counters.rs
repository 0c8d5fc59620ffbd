//! Counters, for autonumbers and for Plinth itself. One is locked from its use until the commit, so numbers
//! have no gaps or repeats.

use super::text::bound;
use super::{Conn, Param};
use crate::error::{Error, Result};
use crate::value::{FieldId, ObjectId, TenantId};

/// An autonumber's object and field. No object has the id 0, which is for the counters below.
pub(crate) type Counter = (ObjectId, FieldId);

/// The last position given in the change log.
pub(super) const NEWEST: Counter = (ObjectId(0), FieldId(1));
/// The last position dropped from the change log.
pub(super) const EXPIRED: Counter = (ObjectId(0), FieldId(2));
/// The halves of a tenant's secret, which start at random and never move.
pub(super) const SECRET: [Counter; 2] = [(ObjectId(0), FieldId(3)), (ObjectId(0), FieldId(4))];

/// Where a counter stops following imported values, far enough from overflow that it can always go on.
const HIGHEST_FLOOR: i64 = i64::MAX / 2;

/// A subquery for the value of one of Plinth's own counters, in the tenant `$1`.
pub(super) fn value((object, field): Counter) -> String {
    let (object, field) = (object.0, field.0);
    format!(
        "(SELECT value FROM counters WHERE tenant_id = $1 AND object_id = {object} AND field_id = {field})"
    )
}

/// Raises the counter to at least `floor`, then takes `count` numbers, and gives the first of them.
pub(crate) async fn reserve(
    conn: &Conn,
    tenant: TenantId,
    (object, field): Counter,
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
