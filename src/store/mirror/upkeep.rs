//! Keeps `attribute_index` in step with the records.

use std::collections::BTreeMap;

use super::{column, key, signature, unique_key};
use crate::error::Result;
use crate::metadata::{Field, Object};
use crate::store::entries::SideTable;
use crate::store::sql::{stored, table};
use crate::store::text::{Given, among, bound, one_of, push};
use crate::store::values::Stored;
use crate::store::write::Change;
use crate::store::{Conn, Dialect, Param, SqlType, Statement};
use crate::value::{Record, RecordId, TenantId};

const RECORDS_PER_BATCH: usize = 1_000;

/// A record's id and signature.
type Signed = (RecordId, i64);

/// Defers the statements that bring the table up to date with a batch of changes, once the records have them.
pub(in crate::store) fn maintain(conn: &Conn, tenant: TenantId, object: &Object, changes: &[Change<'_>]) {
    if !object.fields.values().any(|field| field.is_mirrored()) {
        return;
    }
    let (records, signed) = (Stored { conn, tenant, object }, signature::signed(object));
    let sign = |record: Option<&Record>| record.map(|record| signature::of(record, &signed));
    let signatures: Vec<_> = changes.iter().map(|change| sign(change.after())).collect();
    let changes = || changes.iter().zip(&signatures);
    for field in object.fields.values().filter(|field| field.is_mirrored()) {
        let holder =
            |record: Option<&Record>| record.filter(|it| !it.get(field.id).is_null()).map(|it| it.id);
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (change, signature) in changes().filter(|(change, _)| change.touches(field.id)) {
            old.extend(holder(change.before()));
            new.extend(holder(change.after()).zip(*signature));
        }
        if !old.is_empty() {
            conn.defer(removal(records, field, Some(&old)));
        }
        copy(records, field, &new);
    }
    let outdated = changes().filter_map(|(change, signature)| {
        let (before, after) = sign(change.before()).zip(*signature)?;
        (before != after).then_some((change.record().id, after))
    });
    renew(records, &outdated.collect::<Vec<_>>());
}

/// Makes the field's rows again from the records; there are none if it is not mirrored. Fails with `CONFLICT`
/// if it is unique and two records have one value.
pub(crate) async fn backfill(records: Stored<'_>, field: &Field) -> Result<()> {
    records.conn.execute(removal(records, field, None)).await?;
    match field.is_mirrored() {
        true => in_batches(records, |batch| copy(records, field, batch)).await,
        false => Ok(()),
    }
}

/// Makes the signatures of all the records again.
pub(crate) async fn sign(records: Stored<'_>) -> Result<()> {
    match records.object.fields.values().any(|field| signature::carries(field)) {
        true => in_batches(records, |batch| renew(records, batch)).await,
        false => Ok(()),
    }
}

/// Runs the statements that `write` defers for each batch of the records.
async fn in_batches(records: Stored<'_>, write: impl Fn(&[Signed])) -> Result<()> {
    let (signed, mut after) = (signature::signed(records.object), RecordId::NONE);
    loop {
        let batch = records.read_all(&signed, after, RECORDS_PER_BATCH).await?;
        let Some(last) = batch.last() else { return Ok(()) };
        after = last.id;
        write(&batch.iter().map(|record| (record.id, signature::of(record, &signed))).collect::<Vec<_>>());
        records.conn.flush().await?;
    }
}

fn removal(
    Stored { conn, tenant, object }: Stored<'_>,
    field: &Field,
    ids: Option<&[RecordId]>,
) -> Statement {
    SideTable::Attributes.removal(conn.dialect(), tenant, object.id, Some(field.id), ids)
}

/// Adds the field's rows for records that have none.
fn copy(Stored { conn, tenant, object }: Stored<'_>, field: &Field, batch: &[Signed]) {
    if batch.is_empty() {
        return;
    }
    let (dialect, value) = (conn.dialect(), stored(conn.dialect(), "r.", field));
    let mut given = Given::default();
    let id = given.column(SqlType::Uuid, batch.iter().map(|(id, _)| Param::Uuid(id.0)).collect());
    let signature = match signature::carries(field) {
        true => {
            given.column(SqlType::Int, batch.iter().map(|(_, signature)| Param::Int(*signature)).collect())
        }
        false => "NULL".to_owned(),
    };
    let unique = if field.unique { unique_key(dialect, field, &value) } else { "NULL".to_owned() };
    let mut params = [tenant.0, object.id.0.into(), field.id.0.into()].map(Param::Int).to_vec();
    // Either way, each record is found by its key: SQLite keeps to the order of the tables, and PostgreSQL
    // to a subquery with an offset.
    let record = format!("r.tenant_id = $1 AND r.id = {id} AND {value} IS NOT NULL");
    let record = match dialect {
        Dialect::Sqlite => format!("{} r WHERE {record}", table(object)),
        Dialect::Postgres => format!("LATERAL (SELECT * FROM {} r WHERE {record} OFFSET 0) r", table(object)),
    };
    let sql = format!(
        "INSERT INTO attribute_index (tenant_id, object_id, field_id, record_id, {}, unique_key, signature) \
         SELECT $1, $2, $3, r.id, {}, {unique}, {signature} FROM {} CROSS JOIN {record}",
        column(&field.ty),
        key(dialect, &field.ty, &value),
        given.table(dialect, &mut params),
    );
    conn.defer(bound(dialect, &sql, params));
}

/// Gives the records' rows their signatures, with a statement for each signature.
fn renew(Stored { conn, tenant, object }: Stored<'_>, batch: &[Signed]) {
    let carriers = object.fields.values().filter(|field| signature::carries(field));
    let carriers: Vec<Param> = carriers.map(|field| Param::Int(field.id.0.into())).collect();
    let mut alike: BTreeMap<i64, Vec<RecordId>> = BTreeMap::new();
    for (id, signature) in batch.iter().filter(|_| !carriers.is_empty()) {
        alike.entry(*signature).or_default().push(*id);
    }
    for (signature, ids) in alike {
        let mut params = [tenant.0, object.id.0.into(), signature].map(Param::Int).to_vec();
        let sql = format!(
            "UPDATE attribute_index SET signature = $3 \
             WHERE tenant_id = $1 AND object_id = $2 AND signature <> $3 AND {} AND {}",
            among(
                conn.dialect(),
                "field_id",
                &push(&mut params, Param::Array(SqlType::Int, carriers.clone()))
            ),
            one_of(conn.dialect(), "record_id", &ids, |ids| push(&mut params, ids)),
        );
        conn.defer(bound(conn.dialect(), &sql, params));
    }
}
