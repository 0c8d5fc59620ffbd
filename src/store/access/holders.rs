//! The user behind a credential, with their roles, in one statement.

use jiff::Timestamp;
use plinth_entity::identities;
use sea_orm::{EntityTrait, IntoActiveModel};

use crate::error::Result;
use crate::store::text::bound;
use crate::store::{Conn, Param, Rows};
use crate::value::{RecordId, TenantId};

pub(crate) struct Holder {
    pub tenant: TenantId,
    pub user: RecordId,
    pub active: bool,
    pub expires_at: Option<Timestamp>,
    pub roles: Vec<String>,
}

const USER_AND_ROLES: &str = "JOIN users u ON u.tenant_id = c.tenant_id AND u.id = c.actor_id \
                              LEFT JOIN actor_roles r ON r.tenant_id = c.tenant_id AND r.actor_id = c.actor_id";

/// None if no key has this hash, or it is revoked.
pub(crate) async fn of_key(conn: &Conn, hash: &[u8]) -> Result<Option<Holder>> {
    let sql = format!(
        "SELECT c.tenant_id, c.actor_id, u.active, r.role, c.expires_at FROM api_keys c {USER_AND_ROLES} \
         WHERE c.hash = $1 AND c.revoked_at IS NULL"
    );
    Ok(holder(&conn.query(bound(conn.dialect(), &sql, vec![Param::Bytes(hash.to_vec())])).await?))
}

pub(crate) async fn of_subject(
    conn: &Conn,
    tenant: TenantId,
    issuer: &str,
    subject: &str,
) -> Result<Option<Holder>> {
    let sql = format!(
        "SELECT c.tenant_id, c.actor_id, u.active, r.role FROM identities c {USER_AND_ROLES} \
         WHERE c.tenant_id = $1 AND c.issuer = $2 AND c.subject = $3"
    );
    let params = vec![Param::Int(tenant.0), Param::Text(issuer.into()), Param::Text(subject.into())];
    Ok(holder(&conn.query(bound(conn.dialect(), &sql, params)).await?))
}

/// Fails with `CONFLICT` if the subject has a user already.
pub(crate) async fn link(
    conn: &Conn,
    tenant: TenantId,
    issuer: &str,
    subject: &str,
    user: RecordId,
) -> Result<()> {
    let row = identities::Model {
        tenant_id: tenant.0,
        issuer: issuer.into(),
        subject: subject.into(),
        actor_id: user.0,
    };
    identities::Entity::insert(row.into_active_model()).exec_without_returning(conn).await?;
    Ok(())
}

fn holder(rows: &Rows) -> Option<Holder> {
    Some(Holder {
        tenant: TenantId(rows.get(0, 0).as_int()?),
        user: rows.get(0, 1).as_id()?,
        active: rows.get(0, 2).is_true(),
        roles: (0..rows.len()).filter_map(|row| rows.get(row, 3).as_text().map(str::to_owned)).collect(),
        expires_at: rows
            .get(0, 4)
            .as_int()
            .map(|at| Timestamp::from_microsecond(at).unwrap_or(Timestamp::MIN)),
    })
}
