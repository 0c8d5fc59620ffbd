//! Storage that no metadata uses. A column is added in a short transaction ahead of the sync that needs it,
//! and dropped after the one that stops needing it, so neither keeps readers out for long. The list of spare
//! storage lets a sync that is interrupted in between be finished, or cleared up after.

use plinth_entity::spare_storage::{Column, Entity, Model};
use sea_orm::{EntityTrait, IntoActiveModel, QueryOrder};

use super::column_type;
use crate::error::Result;
use crate::store::{Conn, SqlType};

/// A column, or a whole table.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub table: String,
    pub column: Option<String>,
}

impl Place {
    fn key(&self) -> (String, String) {
        (self.table.clone(), self.column.clone().unwrap_or_default())
    }

    async fn list(&self, conn: &Conn, column_type: &str) -> Result<()> {
        let (table_name, column_name) = self.key();
        let row = Model { table_name, column_name, column_type: column_type.to_owned() };
        Entity::insert(row.into_active_model()).exec_without_returning(conn).await?;
        Ok(())
    }
}

/// Adds a spare column. One that an earlier attempt added is kept, with whatever was written to it.
pub(crate) async fn add_column(conn: &Conn, table: &str, column: &str, ty: SqlType) -> Result<()> {
    let place = Place { table: table.to_owned(), column: Some(column.to_owned()) };
    let ty = column_type(conn.dialect(), ty);
    if Entity::find_by_id(place.key()).one(conn).await?.is_some_and(|row| row.column_type == ty) {
        return Ok(());
    }
    drop_spare(conn, &place).await?;
    conn.script(&format!("ALTER TABLE \"{table}\" ADD COLUMN \"{column}\" {ty}")).await?;
    place.list(conn, ty).await
}

/// Takes storage off the list, and tells whether it was there.
pub(crate) async fn claim(conn: &Conn, place: &Place) -> Result<bool> {
    Ok(Entity::delete_by_id(place.key()).exec(conn).await?.rows_affected > 0)
}

/// Lists storage that metadata no longer uses.
pub(crate) async fn release(conn: &Conn, place: &Place) -> Result<()> {
    place.list(conn, "").await
}

/// Columns come before tables, which would take them along.
pub(crate) async fn spare(conn: &Conn) -> Result<Vec<Place>> {
    let rows = Entity::find().order_by_desc(Column::ColumnName).all(conn).await?;
    let place = |row: Model| Place {
        table: row.table_name,
        column: Some(row.column_name).filter(|name| !name.is_empty()),
    };
    Ok(rows.into_iter().map(place).collect())
}

/// Drops storage if it is on the list.
pub(crate) async fn drop_spare(conn: &Conn, place: &Place) -> Result<()> {
    if !claim(conn, place).await? {
        return Ok(());
    }
    let table = &place.table;
    if let Some(column) = &place.column {
        return conn.script(&format!("ALTER TABLE \"{table}\" DROP COLUMN \"{column}\"")).await;
    }
    for column in spare(conn).await?.iter().filter(|other| other.table == *table) {
        claim(conn, column).await?;
    }
    conn.script(&format!("DROP TABLE \"{table}\"")).await
}
