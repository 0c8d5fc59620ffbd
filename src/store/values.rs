//! One tenant's stored values, a field at a time, as changes to metadata read and rewrite them. These are not
//! edits to records: no rule applies, no version moves, and nothing is logged.

use super::ddl::exact_key;
use super::select::records_in;
use super::sql::{stored, table, type_name};
use super::text::bound;
use super::{Conn, Dialect, Param, SqlType, Statement, codec};
use crate::error::{Error, Result};
use crate::metadata::{Field, Object, Storage, Table};
use crate::value::{Json, Record, RecordId, TenantId, Value};

/// The records of one object in one tenant.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub conn: &'a Conn,
    pub tenant: TenantId,
    pub object: &'a Object,
}

/// A value on its way into the column that a migration fills, with the version of the record that it is from.
pub(crate) struct Converted {
    pub id: RecordId,
    pub version: i64,
    pub value: Value,
}

impl Stored<'_> {
    /// The next records in id order, each with its value of `field`, or with null if there is no field.
    pub async fn read(
        &self,
        field: Option<&Field>,
        after: RecordId,
        limit: usize,
    ) -> Result<Vec<(RecordId, Value)>> {
        let records = self.read_all(field.as_slice(), after, limit).await?;
        let value = |record: &Record| field.map(|field| record.get(field.id).clone()).unwrap_or_default();
        Ok(records.iter().map(|record| (record.id, value(record))).collect())
    }

    /// The next records in id order, with only their values of `fields`.
    pub async fn read_all(&self, fields: &[&Field], after: RecordId, limit: usize) -> Result<Vec<Record>> {
        let values = fields.iter().map(|field| format!(", {}", stored(self.conn.dialect(), "", field)));
        let (values, from) = (values.collect::<String>(), self.from());
        let sql = format!("SELECT id, version{values} {from} AND id > $2 ORDER BY id LIMIT {limit}");
        let rows = self.conn.query(self.statement(&sql, [Param::Uuid(after.0)])).await?;
        records_in(&rows, fields)
    }

    pub async fn write(&self, field: &Field, values: &[(RecordId, Value)]) -> Result<()> {
        let rows = values.iter().map(|(id, value)| self.row(field, *id, value, 0));
        self.update(&self.assignment(field), rows.collect::<Result<_>>()?).await
    }

    /// Writes `field`, and notes in the column `marker` which version of each record that value is from.
    pub async fn write_converted(&self, field: &Field, marker: &str, values: &[Converted]) -> Result<()> {
        let rows = values.iter().map(|row| self.row(field, row.id, &row.value, row.version));
        let assignments =
            format!("{}, \"{marker}\" = {}", self.assignment(field), self.item(2, SqlType::Int));
        self.update(&assignments, rows.collect::<Result<_>>()?).await
    }

    /// The next records that have not been converted, or that have changed since they were.
    pub async fn unconverted(&self, marker: &str, after: RecordId, limit: usize) -> Result<Vec<RecordId>> {
        let sql =
            format!("SELECT id {} AND id > $2 ORDER BY id LIMIT {limit}", self.unconverted_rows(marker));
        let rows = self.conn.query(self.statement(&sql, [Param::Uuid(after.0)])).await?;
        (0..rows.len()).map(|row| id_of(rows.get(row, 0))).collect()
    }

    pub async fn count_unconverted(&self, marker: &str) -> Result<i64> {
        let sql = format!("SELECT count(*) {}", self.unconverted_rows(marker));
        Ok(self.conn.query(self.statement(&sql, [])).await?.get(0, 0).as_int().unwrap_or(0))
    }

    pub async fn clear(&self, field: &Field) -> Result<()> {
        let (column, cleared) = match &field.storage {
            Storage::Column(name) => (format!("\"{name}\""), "NULL".to_owned()),
            Storage::Extra => ("extra".to_owned(), self.extra_without(field)),
            Storage::Computed(_) => return Ok(()),
        };
        let sql = format!(
            "UPDATE {} SET {column} = {cleared} WHERE {} AND {} IS NOT NULL",
            table(self.object),
            self.rows(),
            stored(self.conn.dialect(), "", field)
        );
        self.conn.execute(self.statement(&sql, [])).await.map(drop)
    }

    pub async fn delete_all(&self) -> Result<()> {
        self.conn.execute(self.statement(&format!("DELETE {}", self.from()), [])).await.map(drop)
    }

    /// Moves the records from the table that runtime objects share to the one that `object` has.
    pub async fn move_to(&self, object: &Object) -> Result<()> {
        const COLUMNS: &str = "tenant_id, id, version, created_at, updated_at, created_by, updated_by, extra";
        let sql = format!("INSERT INTO {} ({COLUMNS}) SELECT {COLUMNS} {}", table(object), self.from());
        self.conn.execute(self.statement(&sql, [])).await?;
        self.delete_all().await
    }

    /// For each of the first few values of `fields` that several records share: one of them, and the values.
    pub async fn duplicates(&self, fields: &[&Field], limit: usize) -> Result<Vec<(RecordId, Vec<Value>)>> {
        let dialect = self.conn.dialect();
        let keys: Vec<String> = fields.iter().map(|field| exact_key(dialect, field)).collect();
        let values: Vec<String> = fields.iter().map(|field| stored(dialect, "", field)).collect();
        let sql = format!(
            "SELECT id, {} {from} AND id IN (SELECT CAST(min(CAST(id AS text)) AS {}) {from} \
             AND {} IS NOT NULL GROUP BY {} HAVING count(*) > 1) ORDER BY id LIMIT {limit}",
            values.join(", "),
            type_name(dialect, SqlType::Uuid),
            keys.join(" IS NOT NULL AND "),
            keys.join(", "),
            from = self.from(),
        );
        let rows = self.conn.query(self.statement(&sql, [])).await?;
        let row = |row| {
            let values =
                fields.iter().zip(1..).map(|(field, at)| codec::decode(rows.get(row, at), &field.ty));
            Ok((id_of(rows.get(row, 0))?, values.collect::<Result<_>>()?))
        };
        (0..rows.len()).map(row).collect()
    }

    fn rows(&self) -> String {
        match self.object.table {
            Table::Own(_) => "tenant_id = $1".to_owned(),
            Table::Shared => format!("tenant_id = $1 AND object_id = {}", self.object.id.0),
        }
    }

    fn from(&self) -> String {
        format!("FROM {} WHERE {}", table(self.object), self.rows())
    }

    fn unconverted_rows(&self, marker: &str) -> String {
        format!("{} AND \"{marker}\" IS DISTINCT FROM version", self.from())
    }

    fn statement(&self, sql: &str, params: impl IntoIterator<Item = Param>) -> Statement {
        bound(self.conn.dialect(), sql, [Param::Int(self.tenant.0)].into_iter().chain(params).collect())
    }

    /// A record's id, value and version, as [`Self::item`] reads them.
    fn row(&self, field: &Field, id: RecordId, value: &Value, version: i64) -> Result<Json> {
        let dialect = self.conn.dialect();
        Ok(serde_json::json!([id, codec::encode(value, &field.ty, dialect)?.to_json(dialect), version]))
    }

    fn item(&self, index: usize, ty: SqlType) -> String {
        format!("CAST(v.value ->> {index} AS {})", type_name(self.conn.dialect(), ty))
    }

    fn assignment(&self, field: &Field) -> String {
        let (dialect, key) = (self.conn.dialect(), field.id.0);
        if let Storage::Column(name) = &field.storage {
            return format!("\"{name}\" = {}", self.item(1, codec::sql_type(&field.ty, dialect)));
        }
        let with = match dialect {
            Dialect::Sqlite => format!("json_set(extra, '$.\"{key}\"', json(v.value -> 1))"),
            Dialect::Postgres => format!("extra || jsonb_build_object('{key}', v.value -> 1)"),
        };
        format!("extra = CASE WHEN v.value ->> 1 IS NULL THEN {} ELSE {with} END", self.extra_without(field))
    }

    fn extra_without(&self, field: &Field) -> String {
        match self.conn.dialect() {
            Dialect::Sqlite => format!("json_remove(extra, '$.\"{}\"')", field.id.0),
            Dialect::Postgres => format!("extra - '{}'", field.id.0),
        }
    }

    async fn update(&self, assignments: &str, rows: Vec<Json>) -> Result<()> {
        let (table, id) = (table(self.object), self.item(0, SqlType::Uuid));
        let update = |values: &str, rows: Json| {
            let sql = format!(
                "UPDATE {table} AS r SET {assignments} FROM {values} v WHERE r.tenant_id = $1 AND r.id = {id}"
            );
            self.conn.defer(self.statement(&sql, [Param::Jsonb(rows.to_string())]));
        };
        match self.conn.dialect() {
            // SQLite has no round trips to save, and may join a list to a table by scanning the table.
            Dialect::Sqlite => rows.into_iter().for_each(|row| update("(SELECT $2 AS value)", row)),
            Dialect::Postgres if rows.is_empty() => {}
            Dialect::Postgres => update("jsonb_array_elements($2)", rows.into()),
        }
        self.conn.flush().await
    }
}

fn id_of(cell: super::Cell<'_>) -> Result<RecordId> {
    cell.as_id().ok_or_else(|| Error::internal("a row has no id"))
}
