//! The record of what workflows did.

use plinth_entity::workflow_runs::{Column, Entity};
pub(crate) use plinth_entity::workflow_runs::{Model as Row, Status};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter};
use uuid::Uuid;

use super::{Listing, listed};
use crate::error::Result;
use crate::store::Conn;
use crate::value::TenantId;

pub(crate) async fn insert(conn: &Conn, row: Row) -> Result<()> {
    Entity::insert(row.into_active_model()).exec_without_returning(conn).await?;
    Ok(())
}

pub(crate) async fn find(conn: &Conn, tenant: TenantId, id: Uuid) -> Result<Option<Row>> {
    Ok(Entity::find_by_id((tenant.0, id)).one(conn).await?)
}

pub(crate) async fn list(conn: &Conn, listing: &Listing) -> Result<Vec<Row>> {
    Ok(listed!(listing, Column::Workflow).all(conn).await?)
}

/// False unless the run had failed, and nobody has retried it.
pub(crate) async fn mark_retried(conn: &Conn, row: &Row) -> Result<bool> {
    let update = Entity::update_many()
        .col_expr(Column::Status, Expr::value(Status::Retried))
        .filter(Column::TenantId.eq(row.tenant_id))
        .filter(Column::Id.eq(row.id))
        .filter(Column::Status.eq(Status::Failed));
    Ok(update.exec(conn).await?.rows_affected == 1)
}

pub(crate) async fn forget_before(conn: &Conn, time: i64) -> Result<()> {
    Entity::delete_many().filter(Column::CreatedAt.lt(time)).exec(conn).await?;
    Ok(())
}
