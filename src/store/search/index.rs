//! Keeps `search_index` in step with the records.

use serde_json::json;

use super::{fields, namespace, words};
use crate::error::Result;
use crate::metadata::{Field, FieldKind, Object};
use crate::store::entries::SideTable;
use crate::store::text::bound;
use crate::store::values::Stored;
use crate::store::write::Change;
use crate::store::{Conn, Dialect, Param, Statement};
use crate::value::{Json, ObjectId, RecordId, TenantId};

/// A longer text takes several rows, since a `tsvector` holds at most a megabyte.
const TERMS_PER_ROW: usize = 2_000;

const RECORDS_PER_BATCH: usize = 1_000;

/// Defers the statements that bring the index up to date with a batch of changes.
pub(in crate::store) fn maintain(conn: &Conn, tenant: TenantId, object: &Object, changes: &[Change<'_>]) {
    let mut entries = Entries::new(tenant, object.id);
    for field in fields(object) {
        let mut stale = Vec::new();
        for change in changes.iter().filter(|change| change.touches(field.id)) {
            stale.extend(change.before().map(|record| record.id));
            if let Some(text) = change.after().and_then(|record| record.get(field.id).as_text()) {
                entries.add(field, change.record().id, text);
            }
        }
        if !stale.is_empty() {
            conn.defer(SideTable::Search.removal(
                conn.dialect(),
                tenant,
                object.id,
                Some(field.id),
                Some(&stale),
            ));
        }
    }
    if !entries.rows.is_empty() {
        conn.defer(entries.insertion(conn.dialect()));
    }
}

/// Indexes the field again from the records; it has no entries if it is not searchable.
pub(crate) async fn backfill(records: Stored<'_>, field: &Field) -> Result<()> {
    let (Stored { conn, tenant, object }, dialect) = (records, records.conn.dialect());
    conn.execute(SideTable::Search.removal(dialect, tenant, object.id, Some(field.id), None)).await?;
    let mut after = fields(object).any(|indexed| indexed.id == field.id).then_some(RecordId::NONE);
    while let Some(last) = after.take() {
        let mut entries = Entries::new(tenant, object.id);
        for (record, value) in records.read(Some(field), last, RECORDS_PER_BATCH).await? {
            after = Some(record);
            if let Some(text) = value.as_text() {
                entries.add(field, record, text);
            }
        }
        if !entries.rows.is_empty() {
            conn.execute(entries.insertion(dialect)).await?;
        }
    }
    Ok(())
}

/// Rows on their way into the index, each as `[field, record, part, terms]`.
struct Entries {
    tenant: TenantId,
    object: ObjectId,
    rows: Vec<Json>,
}

impl Entries {
    fn new(tenant: TenantId, object: ObjectId) -> Self {
        Self { tenant, object, rows: Vec::new() }
    }

    fn add(&mut self, field: &Field, record: RecordId, text: &str) {
        let words = match field.kind {
            FieldKind::Richtext => words::indexed(&words::without_markup(text)),
            _ => words::indexed(text),
        };
        let namespace = namespace(self.tenant, self.object);
        let terms: Vec<String> = words.iter().map(|word| format!("{namespace}{word}")).collect();
        for (part, terms) in terms.chunks(TERMS_PER_ROW).enumerate() {
            self.rows.push(json!([field.id, record, part, terms.join(" ")]));
        }
    }

    fn insertion(self, dialect: Dialect) -> Statement {
        let rows = match dialect {
            Dialect::Sqlite => "value ->> 0, value ->> 1, value ->> 2, value ->> 3 FROM json_each($3)",
            Dialect::Postgres => {
                "(value ->> 0)::bigint, (value ->> 1)::uuid, (value ->> 2)::bigint, \
                 array_to_tsvector(string_to_array(value ->> 3, ' ')) FROM jsonb_array_elements($3)"
            }
        };
        let sql = format!(
            "INSERT INTO search_index (tenant_id, object_id, field_id, record_id, part, terms) SELECT $1, $2, {rows}"
        );
        let rows = Param::Jsonb(Json::from(self.rows).to_string());
        bound(dialect, &sql, vec![Param::Int(self.tenant.0), Param::Int(self.object.0.into()), rows])
    }
}
