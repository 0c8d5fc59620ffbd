//! The tables, columns and indexes of records. Only a sync runs any of this.

mod indexes;
mod spare;

use std::time::Duration;

pub(super) use indexes::exact_key;
pub(crate) use indexes::{change_indexes, unique_sets};
pub(crate) use spare::{Place, add_column, claim, drop_spare, release, spare};

use super::sql::{SHARED_TABLE, table, type_name};
use super::{Conn, Dialect, SqlType, codec};
use crate::error::Result;
use crate::metadata::{Object, Storage};

/// Makes the transaction's statements give up, with `Retry::Transaction`, instead of queueing for a lock.
/// On PostgreSQL a statement that waits for a table holds up every one behind it.
pub(crate) async fn limit_lock_waits(conn: &Conn, limit: Duration) -> Result<()> {
    match conn.dialect() {
        Dialect::Postgres => {
            conn.script(&format!("SET LOCAL lock_timeout = {}", limit.as_millis().max(1))).await
        }
        Dialect::Sqlite => Ok(()),
    }
}

/// Creates the table that runtime objects share.
pub(crate) async fn create_shared_table(conn: &Conn) -> Result<()> {
    let object_id = format!("object_id {} NOT NULL", column_type(conn.dialect(), SqlType::Int));
    conn.script(&create(conn.dialect(), SHARED_TABLE, &[object_id])).await?;
    conn.script(&format!("CREATE INDEX {SHARED_TABLE}_object ON {SHARED_TABLE} (tenant_id, object_id, id)"))
        .await
}

pub(crate) async fn create_table(conn: &Conn, object: &Object) -> Result<()> {
    let dialect = conn.dialect();
    let declared = object.fields.values().filter(|field| !field.id.is_built_in());
    let columns: Vec<String> = declared
        .filter_map(|field| match &field.storage {
            Storage::Column(name) => {
                Some(format!("\"{name}\" {}", column_type(dialect, codec::sql_type(&field.ty, dialect))))
            }
            Storage::Extra | Storage::Computed(_) => None,
        })
        .collect();
    conn.script(&create(dialect, &table(object), &columns)).await
}

fn create(dialect: Dialect, table: &str, columns: &[String]) -> String {
    let [int, uuid, time, json] =
        [SqlType::Int, SqlType::Uuid, SqlType::Timestamp, SqlType::Jsonb].map(|ty| type_name(dialect, ty));
    let columns: String = columns.iter().map(|column| format!("{column}, ")).collect();
    format!(
        "CREATE TABLE {table} (tenant_id {int} NOT NULL, id {uuid} NOT NULL, version {int} NOT NULL, \
         created_at {time} NOT NULL, updated_at {time} NOT NULL, created_by {uuid}, updated_by {uuid}, \
         extra {json} NOT NULL DEFAULT '{{}}', {columns}PRIMARY KEY (tenant_id, id)){}",
        if dialect == Dialect::Sqlite { " WITHOUT ROWID" } else { "" }
    )
}

/// Text compares by code point on both databases, whatever the server's locale.
fn column_type(dialect: Dialect, ty: SqlType) -> &'static str {
    match (dialect, ty) {
        (Dialect::Postgres, SqlType::Text) => "text COLLATE \"C\"",
        _ => type_name(dialect, ty),
    }
}
