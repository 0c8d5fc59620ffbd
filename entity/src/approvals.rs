//! Requests for approval, with the step that each has reached.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "approvals")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub process: String,
    pub record_id: Uuid,
    pub status: Status,
    /// The name of the step that is waiting, or that was when the request ended.
    pub step: Option<String>,
    /// With neither a user nor a role, the step waits to be reassigned.
    pub approver_id: Option<Uuid>,
    pub approver_role: Option<String>,
    pub submitter_id: Option<Uuid>,
    /// A JSON array of the decisions so far.
    pub decisions: String,
    pub created_at: i64,
    pub updated_at: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Status {
    Pending,
    Approved,
    Rejected,
    Recalled,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
