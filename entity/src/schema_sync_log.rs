//! What each sync and declared migration did.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "schema_sync_log")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    /// None for a change to every tenant.
    pub tenant_id: Option<i64>,
    pub object: Option<String>,
    /// The version of a declared migration.
    pub version: Option<i64>,
    pub kind: String,
    pub message: String,
    pub created_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
