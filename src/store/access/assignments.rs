//! The roles assigned to users.

use plinth_entity::actor_roles::{Column, Entity, Model};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter};

use crate::error::Result;
use crate::store::Conn;
use crate::value::{RecordId, TenantId};

/// Sorted.
pub(crate) async fn of(conn: &Conn, tenant: TenantId, user: RecordId) -> Result<Vec<String>> {
    let held = Entity::find().filter(Column::TenantId.eq(tenant.0)).filter(Column::ActorId.eq(user.0));
    let mut roles: Vec<String> = held.all(conn).await?.into_iter().map(|row| row.role).collect();
    roles.sort();
    Ok(roles)
}

pub(crate) async fn add(conn: &Conn, tenant: TenantId, user: RecordId, role: &str) -> Result<()> {
    let row = Model { tenant_id: tenant.0, actor_id: user.0, role: role.to_owned() };
    Entity::insert(row.into_active_model()).exec_without_returning(conn).await?;
    Ok(())
}

pub(crate) async fn remove(conn: &Conn, tenant: TenantId, user: RecordId, role: &str) -> Result<()> {
    Entity::delete_by_id((tenant.0, user.0, role.to_owned())).exec(conn).await?;
    Ok(())
}

/// Takes the role from everyone who holds it.
pub(crate) async fn clear(conn: &Conn, tenant: TenantId, role: &str) -> Result<()> {
    Entity::delete_many()
        .filter(Column::TenantId.eq(tenant.0))
        .filter(Column::Role.eq(role))
        .exec(conn)
        .await?;
    Ok(())
}

/// Moves the holders of a role to its new name, which nobody else keeps.
pub(crate) async fn rename(conn: &Conn, tenant: TenantId, from: &str, to: &str) -> Result<()> {
    clear(conn, tenant, to).await?;
    let renamed = Entity::update_many().col_expr(Column::Role, Expr::value(to));
    renamed.filter(Column::TenantId.eq(tenant.0)).filter(Column::Role.eq(from)).exec(conn).await?;
    Ok(())
}
