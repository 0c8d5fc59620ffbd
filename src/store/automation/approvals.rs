//! Requests for approval. Whoever changes one holds the lock on its record.

use plinth_entity::approvals::{Column, Entity};
pub(crate) use plinth_entity::approvals::{Model as Row, Status};
use sea_orm::sea_query::OnConflict;
use sea_orm::{ColumnTrait, Condition, EntityTrait, IntoActiveModel, QueryFilter, QueryTrait};
use uuid::Uuid;

use super::{Listing, listed};
use crate::error::Result;
use crate::store::Conn;
use crate::value::{RecordId, TenantId};

/// A user with their roles, as a submitter or an approver.
pub(crate) struct Party<'a> {
    pub user: RecordId,
    pub roles: Vec<&'a str>,
}

pub(crate) async fn save(conn: &Conn, row: &Row) -> Result<()> {
    let changing = [
        Column::Status,
        Column::Step,
        Column::ApproverId,
        Column::ApproverRole,
        Column::Decisions,
        Column::UpdatedAt,
    ];
    let update = OnConflict::columns([Column::TenantId, Column::Id]).update_columns(changing).to_owned();
    Entity::insert(row.clone().into_active_model()).on_conflict(update).exec_without_returning(conn).await?;
    Ok(())
}

pub(crate) async fn find(conn: &Conn, tenant: TenantId, id: Uuid) -> Result<Option<Row>> {
    Ok(Entity::find_by_id((tenant.0, id)).one(conn).await?)
}

pub(crate) async fn pending(conn: &Conn, tenant: TenantId, record: RecordId) -> Result<Vec<Row>> {
    let of_record =
        Entity::find().filter(Column::TenantId.eq(tenant.0)).filter(Column::RecordId.eq(record.0));
    Ok(of_record.filter(Column::Status.eq(Status::Pending)).all(conn).await?)
}

pub(crate) async fn list(conn: &Conn, listing: &Listing, party: Option<&Party<'_>>) -> Result<Vec<Row>> {
    let query = listed!(listing, Column::Process).apply_if(party, |query, party| {
        let involved = Condition::any()
            .add(Column::SubmitterId.eq(party.user.0))
            .add(Column::ApproverId.eq(party.user.0))
            .add(Column::ApproverRole.is_in(party.roles.iter().copied()));
        query.filter(involved)
    });
    Ok(query.all(conn).await?)
}
