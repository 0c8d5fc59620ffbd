//! The ticks of scheduled workflows, and the leases on their runs.

pub(crate) use plinth_entity::schedules::Model as Row;
use plinth_entity::schedules::{Column, Entity};
use sea_orm::sea_query::{Expr, OnConflict};
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QuerySelect};

use crate::error::Result;
use crate::store::Conn;
use crate::value::TenantId;

pub(crate) async fn all(conn: &Conn) -> Result<Vec<Row>> {
    Ok(Entity::find().all(conn).await?)
}

pub(crate) async fn of_tenant(conn: &Conn, tenant: TenantId) -> Result<Vec<Row>> {
    Ok(Entity::find().filter(Column::TenantId.eq(tenant.0)).all(conn).await?)
}

pub(crate) async fn due(conn: &Conn, now: i64, limit: u64) -> Result<Vec<Row>> {
    let due = Entity::find().filter(Column::DueAt.lte(now));
    Ok(due.order_by_asc(Column::DueAt).limit(limit).all(conn).await?)
}

/// Does nothing if another gateway has just added it.
pub(crate) async fn insert(conn: &Conn, row: Row) -> Result<()> {
    let ignore = OnConflict::columns([Column::TenantId, Column::Workflow]).do_nothing().to_owned();
    Entity::insert(row.into_active_model()).on_conflict(ignore).exec_without_returning(conn).await?;
    Ok(())
}

pub(crate) async fn delete(conn: &Conn, row: &Row) -> Result<()> {
    Entity::delete_by_id((row.tenant_id, row.workflow.clone())).exec(conn).await?;
    Ok(())
}

/// Stores `to`, unless another gateway has moved the schedule on from `from`.
pub(crate) async fn advance(conn: &Conn, from: &Row, to: &Row) -> Result<bool> {
    let update = Entity::update_many()
        .col_expr(Column::Pattern, Expr::value(to.pattern.as_str()))
        .col_expr(Column::DueAt, Expr::value(to.due_at))
        .col_expr(Column::Lease, Expr::value(to.lease))
        .col_expr(Column::StartedAt, Expr::value(to.started_at))
        .col_expr(Column::Visited, Expr::value(to.visited))
        .filter(Column::TenantId.eq(from.tenant_id))
        .filter(Column::Workflow.eq(from.workflow.as_str()))
        .filter(Column::DueAt.eq(from.due_at))
        .filter(from.lease.map_or_else(|| Column::Lease.is_null(), |lease| Column::Lease.eq(lease)))
        .filter(from.visited.map_or_else(|| Column::Visited.is_null(), |id| Column::Visited.eq(id)));
    Ok(update.exec(conn).await?.rows_affected == 1)
}
