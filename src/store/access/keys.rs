//! API keys.

use jiff::Timestamp;
pub(crate) use plinth_entity::api_keys::Model as Key;
use plinth_entity::api_keys::{Column, Entity};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;

use crate::error::Result;
use crate::store::Conn;
use crate::value::{RecordId, TenantId};

pub(crate) async fn insert(conn: &Conn, key: Key) -> Result<()> {
    Entity::insert(key.into_active_model()).exec_without_returning(conn).await?;
    Ok(())
}

pub(crate) async fn find(conn: &Conn, tenant: TenantId, id: Uuid) -> Result<Option<Key>> {
    Ok(Entity::find_by_id((tenant.0, id)).one(conn).await?)
}

/// Newest first, from just past the key `after`.
pub(crate) async fn list(
    conn: &Conn,
    tenant: TenantId,
    user: Option<RecordId>,
    after: Option<Uuid>,
    limit: usize,
) -> Result<Vec<Key>> {
    let mut keys = Entity::find().filter(Column::TenantId.eq(tenant.0));
    if let Some(user) = user {
        keys = keys.filter(Column::ActorId.eq(user.0));
    }
    if let Some(after) = after {
        keys = keys.filter(Column::Id.lt(after));
    }
    Ok(keys.order_by_desc(Column::Id).limit(limit as u64).all(conn).await?)
}

pub(crate) async fn revoke(conn: &Conn, tenant: TenantId, id: Uuid, now: Timestamp) -> Result<()> {
    let revoked = Entity::update_many().col_expr(Column::RevokedAt, Expr::value(now.as_microsecond()));
    revoked.filter(Column::TenantId.eq(tenant.0)).filter(Column::Id.eq(id)).exec(conn).await?;
    Ok(())
}
