//! When each scheduled workflow next runs in each tenant, and how far a run has come.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "schedules")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub workflow: String,
    /// The schedule and time zone from which `due_at` was worked out.
    pub pattern: String,
    /// When to run next. A gateway that takes the run keeps moving this forward, which is its lease.
    pub due_at: i64,
    /// Identifies the lease of a run that is under way.
    pub lease: Option<Uuid>,
    pub started_at: Option<i64>,
    /// The last record that the run has dealt with.
    pub visited: Option<Uuid>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
