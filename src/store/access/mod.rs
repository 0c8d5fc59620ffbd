//! Who holds which credentials and roles.

pub(crate) mod assignments;
pub(crate) mod holders;
pub(crate) mod keys;

use super::text::bound;
use super::{Conn, Param};
use crate::error::{Error, Result};
use crate::value::TenantId;

pub(crate) const OWNER: &str = "owner";

/// Call after deactivating or deleting users: refuses to lose the last owner, and drops what the deleted held.
pub(crate) async fn guard(conn: &Conn, tenant: TenantId) -> Result<()> {
    bump(conn, tenant);
    if owners(conn, tenant).await?.is_some_and(|active| active == 0) {
        return Err(last_owner());
    }
    for table in ["actor_roles", "api_keys", "identities"] {
        let sql = format!(
            "DELETE FROM {table} WHERE tenant_id = $1 \
             AND NOT EXISTS (SELECT 1 FROM users u WHERE u.tenant_id = $1 AND u.id = {table}.actor_id)"
        );
        conn.defer(bound(conn.dialect(), &sql, vec![Param::Int(tenant.0)]));
    }
    Ok(())
}

/// Tells every gateway that its cached credentials are stale. The row lock also makes the tenant's changes to
/// access take turns, so that two of them cannot each count on the owner that the other removes.
pub(crate) fn bump(conn: &Conn, tenant: TenantId) {
    let sql = "UPDATE tenants SET access_version = access_version + 1 WHERE id = $1";
    conn.defer(bound(conn.dialect(), sql, vec![Param::Int(tenant.0)]));
}

/// How many of those who hold the owner role are active users; none if nobody holds it.
pub(crate) async fn owners(conn: &Conn, tenant: TenantId) -> Result<Option<i64>> {
    let sql = "SELECT count(*), count(u.id) FROM actor_roles r \
               LEFT JOIN users u ON u.tenant_id = r.tenant_id AND u.id = r.actor_id AND u.active \
               WHERE r.tenant_id = $1 AND r.role = $2";
    let rows =
        conn.query(bound(conn.dialect(), sql, vec![Param::Int(tenant.0), Param::Text(OWNER.into())])).await?;
    Ok(rows.get(0, 1).as_int().filter(|_| rows.get(0, 0).as_int() != Some(0)))
}

pub(crate) fn last_owner() -> Error {
    Error::conflict("The last owner cannot be removed; make another active user an owner first")
}
