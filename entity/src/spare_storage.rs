//! The columns and tables that exist but that no metadata uses: made ahead of a sync, or left behind by one.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "spare_storage")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub table_name: String,
    /// Empty for a whole table.
    #[sea_orm(primary_key, auto_increment = false)]
    pub column_name: String,
    /// Empty for what a sync left behind, whose data must not be used again.
    pub column_type: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
