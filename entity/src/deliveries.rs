//! The outbox: email and HTTP calls, written in the transaction that caused them.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "deliveries")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub run_id: Uuid,
    pub workflow: String,
    pub record_id: Uuid,
    pub channel: Channel,
    /// A hash of where it goes. Only a few deliveries to one destination are under way at a time.
    pub destination: String,
    /// What to send, as JSON. It may hold secrets, and is emptied once it is delivered or has long failed.
    pub payload: String,
    pub status: Status,
    pub attempts: i64,
    /// When to try next. A gateway that takes it moves this forward, which is its lease.
    pub due_at: i64,
    pub error: Option<String>,
    pub created_at: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Channel {
    Email,
    Http,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Status {
    Pending,
    Delivered,
    Failed,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
