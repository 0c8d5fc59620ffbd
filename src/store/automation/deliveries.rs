//! The outbox.

pub(crate) use plinth_entity::deliveries::{Channel, Model as Row, Status};
use plinth_entity::deliveries::{Column, Entity};
use sea_orm::sea_query::Expr;
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, IntoActiveModel, PaginatorTrait, QueryFilter, QueryOrder,
    QuerySelect, QueryTrait,
};
use uuid::Uuid;

use super::{Listing, listed};
use crate::error::Result;
use crate::store::Conn;
use crate::value::TenantId;

/// Which deliveries a gateway is ready to attempt.
pub(crate) struct Wanted<'a> {
    pub due_by: i64,
    pub email: bool,
    pub busy_destinations: Vec<&'a str>,
    /// Only those of one workflow in one tenant.
    pub source: Option<(TenantId, &'a str)>,
    pub limit: u64,
}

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

pub(crate) async fn count_pending(conn: &Conn) -> Result<u64> {
    Ok(Entity::find().filter(Column::Status.eq(Status::Pending)).count(conn).await?)
}

/// The longest overdue first.
pub(crate) async fn due(conn: &Conn, wanted: Wanted<'_>) -> Result<Vec<Row>> {
    let query = Entity::find()
        .filter(Column::Status.eq(Status::Pending))
        .filter(Column::DueAt.lte(wanted.due_by))
        .filter(Column::Destination.is_not_in(wanted.busy_destinations))
        .apply_if((!wanted.email).then_some(Channel::Email), |query, email| {
            query.filter(Column::Channel.ne(email))
        })
        .apply_if(wanted.source, |query, (tenant, workflow)| {
            query.filter(Column::TenantId.eq(tenant.0)).filter(Column::Workflow.eq(workflow))
        });
    Ok(query.order_by_asc(Column::DueAt).order_by_asc(Column::Id).limit(wanted.limit).all(conn).await?)
}

/// Stores the progress in `to`, unless another gateway has moved the delivery on from `from`.
pub(crate) async fn advance(conn: &Conn, from: &Row, to: &Row) -> Result<bool> {
    let update = Entity::update_many()
        .col_expr(Column::Status, Expr::value(to.status))
        .col_expr(Column::Attempts, Expr::value(to.attempts))
        .col_expr(Column::DueAt, Expr::value(to.due_at))
        .col_expr(Column::Error, Expr::value(to.error.clone()))
        .apply_if((to.status == Status::Delivered).then_some(""), |update, nothing| {
            update.col_expr(Column::Payload, Expr::value(nothing))
        })
        .filter(Column::TenantId.eq(from.tenant_id))
        .filter(Column::Id.eq(from.id))
        .filter(Column::Status.eq(from.status))
        .filter(Column::Attempts.eq(from.attempts))
        .filter(Column::DueAt.eq(from.due_at));
    Ok(update.exec(conn).await?.rows_affected == 1)
}

/// Deletes those that were delivered before `time`. Those that failed before it stay, but without their payloads.
pub(crate) async fn forget_before(conn: &Conn, time: i64) -> Result<()> {
    let ended = |status: Status| Condition::all().add(Column::Status.eq(status)).add(Column::DueAt.lt(time));
    Entity::delete_many().filter(ended(Status::Delivered)).exec(conn).await?;
    let emptied = Entity::update_many().col_expr(Column::Payload, Expr::value(""));
    emptied.filter(ended(Status::Failed)).filter(Column::Payload.ne("")).exec(conn).await?;
    Ok(())
}
