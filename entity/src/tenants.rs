//! The tenants, with the counters that tell gateways when their caches are stale.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "tenants")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub name: String,
    /// An IANA name.
    pub time_zone: String,
    /// A JSON object of the values that workflows read as `env`.
    pub env: String,
    /// Counts the changes to metadata and role definitions.
    pub schema_version: i64,
    /// Counts the changes to keys, role assignments and active users.
    pub access_version: i64,
    pub created_at: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
