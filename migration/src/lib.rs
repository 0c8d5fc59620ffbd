//! The sea-orm migrations of Plinth's system tables. Each name begins with the storage format that it is part of.

mod m1_access;
mod m1_annexes;
mod m1_automation;
mod m1_changes;
mod m1_search;
mod m1_tenants;

use sea_orm_migration::prelude::*;

pub use sea_orm_migration::MigratorTrait;

/// The version of everything that Plinth stores. A database with a higher one is refused.
pub const STORAGE_FORMAT: i64 = 1;

/// Every migration, in order.
pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m1_tenants::Migration),
            Box::new(m1_access::Migration),
            Box::new(m1_changes::Migration),
            Box::new(m1_search::Migration),
            Box::new(m1_annexes::Migration),
            Box::new(m1_automation::Migration),
        ]
    }
}

/// A table with a primary key of the named columns.
fn table(name: &'static str, key: &[&'static str], columns: Vec<ColumnDef>) -> TableCreateStatement {
    let mut table = Table::create();
    table.table(name);
    for column in columns {
        table.col(column);
    }
    if !key.is_empty() {
        let mut index = Index::create();
        for column in key {
            index.col(*column);
        }
        table.primary_key(&mut index);
    }
    table
}

/// An index named after its table and columns.
fn index(table: &'static str, columns: &[&'static str]) -> IndexCreateStatement {
    let mut index = Index::create();
    index.name(format!("{table}_{}", columns.join("_"))).table(table);
    for column in columns {
        index.col(*column);
    }
    index
}
