//! Notes and attachments: what people add to a record beside its fields.

use jiff::Timestamp;

use super::text::{bound, one_of, optional_id, push};
use super::{Cell, Conn, Param, Rows, SqlType};
use crate::error::{Error, Result};
use crate::value::{ObjectId, RecordId, TenantId};

const COLUMNS: &str = "id, record_id, author_id, created_at, updated_at, text, content_type, size";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AnnexKind {
    Note,
    Attachment,
}

#[derive(Clone, Debug)]
pub(crate) struct Annex {
    /// Made as a record's is, but of no object.
    pub id: RecordId,
    pub record: RecordId,
    pub author: Option<RecordId>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    /// A note's body, or a file's name.
    pub text: String,
    pub file: Option<File>,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub content_type: String,
    pub size: i64,
}

impl AnnexKind {
    fn test(self) -> &'static str {
        match self {
            Self::Note => "size IS NULL",
            Self::Attachment => "size IS NOT NULL",
        }
    }
}

pub(crate) async fn insert(
    conn: &Conn,
    tenant: TenantId,
    annex: &Annex,
    content: Option<Vec<u8>>,
) -> Result<()> {
    let file = annex.file.as_ref();
    let params = vec![
        Param::Uuid(annex.id.0),
        Param::Uuid(annex.record.0),
        optional_id(annex.author),
        Param::Int(annex.created_at.as_microsecond()),
        Param::Int(annex.updated_at.as_microsecond()),
        Param::Text(annex.text.clone()),
        file.map_or(Param::Null(SqlType::Text), |file| Param::Text(file.content_type.clone())),
        file.map_or(Param::Null(SqlType::Int), |file| Param::Int(file.size)),
        Param::Int(tenant.0),
        Param::Int(annex.record.object().0.into()),
        content.map_or(Param::Null(SqlType::Bytes), Param::Bytes),
    ];
    let sql = format!(
        "INSERT INTO annexes ({COLUMNS}, tenant_id, object_id, content) \
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)"
    );
    conn.execute(bound(conn.dialect(), &sql, params)).await.map(drop)
}

pub(crate) async fn find(
    conn: &Conn,
    tenant: TenantId,
    kind: AnnexKind,
    id: RecordId,
) -> Result<Option<Annex>> {
    let sql = format!("SELECT {COLUMNS} FROM annexes WHERE tenant_id = $1 AND id = $2 AND {}", kind.test());
    Ok(read(&conn.query(bound(conn.dialect(), &sql, key(tenant, id))).await?)?.pop())
}

pub(crate) async fn content(conn: &Conn, tenant: TenantId, id: RecordId) -> Result<Option<Vec<u8>>> {
    let sql = "SELECT content FROM annexes WHERE tenant_id = $1 AND id = $2";
    let rows = conn.query(bound(conn.dialect(), sql, key(tenant, id))).await?;
    Ok(if let Cell::Bytes(bytes) = rows.get(0, 0) { Some(bytes.to_vec()) } else { None })
}

/// Newest first: up to `each` of each record that are older than `before`, and up to `total` in all.
pub(crate) async fn list(
    conn: &Conn,
    tenant: TenantId,
    kind: AnnexKind,
    records: &[RecordId],
    before: Option<RecordId>,
    (each, total): (usize, usize),
) -> Result<Vec<Annex>> {
    let mut params = vec![Param::Int(tenant.0), Param::Uuid(before.map_or(uuid::Uuid::max(), |id| id.0))];
    let sql = format!(
        "SELECT {COLUMNS} FROM (SELECT {COLUMNS}, row_number() OVER (PARTITION BY record_id ORDER BY id DESC) AS n \
         FROM annexes WHERE tenant_id = $1 AND id < $2 AND {} AND {}) a WHERE n <= {each} ORDER BY id DESC LIMIT {total}",
        kind.test(),
        one_of(conn.dialect(), "record_id", records, |ids| push(&mut params, ids)),
    );
    read(&conn.query(bound(conn.dialect(), &sql, params)).await?)
}

/// Stores the annex's text and the time of that change.
pub(crate) async fn rewrite(conn: &Conn, tenant: TenantId, annex: &Annex) -> Result<()> {
    let mut params = key(tenant, annex.id);
    params.extend([Param::Text(annex.text.clone()), Param::Int(annex.updated_at.as_microsecond())]);
    let sql = "UPDATE annexes SET text = $3, updated_at = $4 WHERE tenant_id = $1 AND id = $2";
    conn.execute(bound(conn.dialect(), sql, params)).await.map(drop)
}

pub(crate) async fn delete(conn: &Conn, tenant: TenantId, id: RecordId) -> Result<()> {
    let sql = "DELETE FROM annexes WHERE tenant_id = $1 AND id = $2";
    conn.execute(bound(conn.dialect(), sql, key(tenant, id))).await.map(drop)
}

/// Deletes those of all the object's records.
pub(crate) async fn clear(conn: &Conn, tenant: TenantId, object: ObjectId) -> Result<()> {
    let sql = "DELETE FROM annexes WHERE tenant_id = $1 AND object_id = $2";
    let params = vec![Param::Int(tenant.0), Param::Int(object.0.into())];
    conn.execute(bound(conn.dialect(), sql, params)).await.map(drop)
}

/// Deletes those of some records, with the transaction's next statement.
pub(super) fn forget(conn: &Conn, tenant: TenantId, records: &[RecordId]) {
    let mut params = vec![Param::Int(tenant.0)];
    let chosen = one_of(conn.dialect(), "record_id", records, |ids| push(&mut params, ids));
    conn.defer(bound(
        conn.dialect(),
        &format!("DELETE FROM annexes WHERE tenant_id = $1 AND {chosen}"),
        params,
    ));
}

fn key(tenant: TenantId, id: RecordId) -> Vec<Param> {
    vec![Param::Int(tenant.0), Param::Uuid(id.0)]
}

fn read(rows: &Rows) -> Result<Vec<Annex>> {
    let annex = |row| {
        let cell = |column| rows.get(row, column);
        let time = |column| Timestamp::from_microsecond(cell(column).as_int()?).ok();
        let file = cell(6).as_text().zip(cell(7).as_int());
        Some(Annex {
            id: cell(0).as_id()?,
            record: cell(1).as_id()?,
            author: cell(2).as_id(),
            created_at: time(3)?,
            updated_at: time(4)?,
            text: cell(5).as_text()?.to_owned(),
            file: file.map(|(content_type, size)| File { content_type: content_type.to_owned(), size }),
        })
    };
    (0..rows.len()).map(annex).collect::<Option<_>>().ok_or_else(|| Error::internal("an annex is malformed"))
}
