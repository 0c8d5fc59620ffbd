//! Reading the change log.

use jiff::Timestamp;

use super::{Subject, image};
use crate::error::{Error, Result};
use crate::metadata::Object;
use crate::store::text::{Given, bound, one_of, push};
use crate::store::{Conn, Param, SqlType};
use crate::value::{JsonMap, ObjectId, Record, RecordId, TenantId};

const COLUMNS: &str =
    "id, position, at, actor_id, object_id, record_id, version, subject, subject_key, before, after";

#[derive(Debug)]
pub(crate) struct Entry {
    /// Rises in the order of writing, across all tenants.
    pub id: i64,
    /// Rises in the order of committing, within the tenant. 0 until it is given.
    pub position: i64,
    pub at: Timestamp,
    pub actor: Option<RecordId>,
    pub about: About,
    /// Absent for a creation.
    pub before: Option<JsonMap>,
    /// Absent for a deletion.
    pub after: Option<JsonMap>,
    /// The size of the two as text.
    pub bytes: usize,
}

#[derive(Debug)]
pub(crate) enum About {
    /// `version` is the record's last.
    Record {
        object: ObjectId,
        id: RecordId,
        version: i64,
    },
    Other {
        subject: Subject,
        key: String,
    },
}

impl Entry {
    /// The record that changed, if it is one of `object`'s, and its last version.
    pub fn record_of(&self, object: ObjectId) -> Option<(RecordId, i64)> {
        match self.about {
            About::Record { object: own, id, version } if own == object => Some((id, version)),
            _ => None,
        }
    }

    /// The record before and after, with the fields that `object` has now.
    pub fn states(&self, object: &Object) -> [Option<Record>; 2] {
        let Some((id, version)) = self.record_of(object.id) else { return [None, None] };
        let earlier = version - i64::from(self.after.is_some());
        [(&self.before, earlier), (&self.after, version)]
            .map(|(state, version)| state.as_ref().map(|state| image::decode(object, id, version, state)))
    }
}

/// Which of a tenant's entries the audit log is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Search {
    pub record: Option<RecordId>,
    pub actor: Option<RecordId>,
    /// Those with a lower [`Entry::id`].
    pub before: i64,
}

/// Newest first.
pub(crate) async fn search(
    conn: &Conn,
    tenant: TenantId,
    search: Search,
    limit: usize,
) -> Result<Vec<Entry>> {
    let mut params = vec![Param::Int(tenant.0), Param::Int(search.before)];
    let mut rest = "tenant_id = $1 AND id < $2".to_owned();
    for (column, id) in [("record_id", search.record), ("actor_id", search.actor)] {
        if let Some(id) = id {
            rest += &format!(" AND {column} = {}", push(&mut params, Param::Uuid(id.0)));
        }
    }
    select(conn, &format!("{rest} ORDER BY id DESC LIMIT {limit}"), params).await
}

/// Newest first: up to `each` changes of each record that led to a version below `before`, and up to `total`
/// in all.
pub(crate) async fn history(
    conn: &Conn,
    tenant: TenantId,
    records: &[RecordId],
    before: i64,
    (each, total): (usize, usize),
) -> Result<Vec<Entry>> {
    let mut params = vec![Param::Int(tenant.0), Param::Int(before)];
    let rest = format!(
        "tenant_id = $1 AND id IN (SELECT id FROM (SELECT id, \
         row_number() OVER (PARTITION BY record_id ORDER BY id DESC) AS n FROM changes \
         WHERE tenant_id = $1 AND version < $2 AND {}) c WHERE n <= {each}) ORDER BY id DESC LIMIT {total}",
        one_of(conn.dialect(), "record_id", records, |ids| push(&mut params, ids)),
    );
    select(conn, &rest, params).await
}

/// The deletion of each of the records that has been deleted.
pub(crate) async fn deletions(conn: &Conn, tenant: TenantId, records: &[RecordId]) -> Result<Vec<Entry>> {
    let (mut params, mut given) = (vec![Param::Int(tenant.0)], Given::default());
    let record = given.column(SqlType::Uuid, records.iter().map(|id| Param::Uuid(id.0)).collect());
    let rest = format!(
        "tenant_id = $1 AND after IS NULL AND id IN (SELECT (SELECT c.id FROM changes c WHERE c.tenant_id = $1 \
         AND c.record_id = {record} AND c.object_id IS NOT NULL ORDER BY c.id DESC LIMIT 1) FROM {})",
        given.table(conn.dialect(), &mut params)
    );
    select(conn, &rest, params).await
}

/// The entries past one position and up to another, in order.
pub(crate) async fn between(
    conn: &Conn,
    tenant: TenantId,
    after: i64,
    through: i64,
    limit: usize,
) -> Result<Vec<Entry>> {
    let rest = format!("tenant_id = $1 AND position > $2 AND position <= $3 ORDER BY position LIMIT {limit}");
    select(conn, &rest, [tenant.0, after, through].map(Param::Int).to_vec()).await
}

/// Removes a record's changes, and says how many there were.
pub(crate) async fn erase(conn: &Conn, tenant: TenantId, record: RecordId) -> Result<u64> {
    let sql = "DELETE FROM changes WHERE tenant_id = $1 AND record_id = $2 AND object_id IS NOT NULL";
    conn.execute(bound(conn.dialect(), sql, vec![Param::Int(tenant.0), Param::Uuid(record.0)])).await
}

async fn select(conn: &Conn, rest: &str, params: Vec<Param>) -> Result<Vec<Entry>> {
    let sql = format!("SELECT {COLUMNS} FROM changes WHERE {rest}");
    let rows = conn.query(bound(conn.dialect(), &sql, params)).await?;
    let entry = |row| {
        let cell = |column| rows.get(row, column);
        let about = match cell(4).as_int() {
            Some(object) => About::Record {
                object: ObjectId(object.try_into().ok()?),
                id: cell(5).as_id()?,
                version: cell(6).as_int()?,
            },
            None => About::Other {
                subject: Subject::named(cell(7).as_text()?)?,
                key: cell(8).as_text()?.to_owned(),
            },
        };
        let states = [cell(9).as_text(), cell(10).as_text()];
        let [before, after] =
            states.map(|state| state.map(|text| serde_json::from_str(text).unwrap_or_default()));
        Some(Entry {
            id: cell(0).as_int()?,
            position: cell(1).as_int().unwrap_or(0),
            at: Timestamp::from_microsecond(cell(2).as_int()?).ok()?,
            actor: cell(3).as_id(),
            about,
            before,
            after,
            bytes: states.into_iter().flatten().map(str::len).sum(),
        })
    };
    (0..rows.len()).map(entry).collect::<Option<_>>().ok_or_else(|| Error::internal("a change is malformed"))
}
