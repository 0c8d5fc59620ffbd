//! The two ends of a tenant's log: numbering what has been committed, and dropping what has expired.

use jiff::Timestamp;

use crate::error::Result;
use crate::store::counters::{self, EXPIRED, NEWEST};
use crate::store::text::bound;
use crate::store::{Conn, Database, Dialect, Param};
use crate::value::TenantId;

/// The most entries that one transaction numbers or drops, so that it holds nobody up for long.
const STEP: i64 = 5_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ends {
    /// Every position up to this one has been committed.
    pub newest: i64,
    /// Every position up to this one is gone.
    pub expired: i64,
    /// Whether committed entries are waiting for a position.
    pub pending: bool,
}

pub(crate) async fn ends(conn: &Conn, tenant: TenantId) -> Result<Ends> {
    let [newest, expired] = [NEWEST, EXPIRED].map(counters::value);
    let sql = format!("SELECT {newest}, {expired}, ({} LIMIT 1)", unnumbered(conn));
    let rows = conn.query(bound(conn.dialect(), &sql, vec![Param::Int(tenant.0)])).await?;
    let [newest, expired, pending] = [0, 1, 2].map(|column| rows.get(0, column).as_int());
    Ok(Ends { newest: newest.unwrap_or(0), expired: expired.unwrap_or(0), pending: pending.is_some() })
}

/// Gives positions to the oldest entries that have none. Any gateway may do it; they take turns.
pub(crate) async fn number(database: &Database, tenant: TenantId) -> Result<Ends> {
    let ends = ends(&database.read(Some(tenant)), tenant).await?;
    if !ends.pending {
        return Ok(ends);
    }
    let conn = database.begin(Some(tenant)).await?;
    let last = counters::reserve(&conn, tenant, NEWEST, 0, 0).await? - 1;
    let sql = format!(
        "UPDATE changes SET position = $2 + p.n \
         FROM (SELECT id, row_number() OVER (ORDER BY id) AS n FROM ({} LIMIT {STEP}) u) p \
         WHERE changes.tenant_id = $1 AND changes.id = p.id RETURNING position",
        unnumbered(&conn)
    );
    let rows = conn.query(bound(conn.dialect(), &sql, vec![Param::Int(tenant.0), Param::Int(last)])).await?;
    let newest = (0..rows.len()).filter_map(|row| rows.get(row, 0).as_int()).max().unwrap_or(last);
    counters::reserve(&conn, tenant, NEWEST, newest, 0).await?;
    conn.commit().await?;
    Ok(Ends { newest, pending: newest - last == STEP, ..ends })
}

/// Numbers everything that was committed before the call.
pub(crate) async fn number_all(database: &Database, tenant: TenantId) -> Result<Ends> {
    loop {
        let ends = number(database, tenant).await?;
        if !ends.pending {
            return Ok(ends);
        }
    }
}

/// Drops the oldest entries, up to the first that is not older than `cutoff`.
pub(crate) async fn expire(
    database: &Database,
    tenant: TenantId,
    ends: Ends,
    cutoff: Timestamp,
) -> Result<()> {
    let (dialect, mut expired) = (database.dialect(), ends.expired);
    while expired < ends.newest {
        let kept = "SELECT position FROM changes WHERE tenant_id = $1 AND position > $2 AND position <= $3 \
                    AND at >= $4 ORDER BY position LIMIT 1";
        let end = ends.newest.min(expired + STEP);
        let params = [tenant.0, expired, end, cutoff.as_microsecond()].map(Param::Int).to_vec();
        let kept = database.read(Some(tenant)).query(bound(dialect, kept, params)).await?.get(0, 0).as_int();
        let through = kept.map_or(end, |position| position - 1);
        if through > expired {
            let conn = database.begin(Some(tenant)).await?;
            counters::reserve(&conn, tenant, EXPIRED, through, 0).await?;
            let sql = "DELETE FROM changes WHERE tenant_id = $1 AND position > $2 AND position <= $3";
            conn.defer(bound(dialect, sql, [tenant.0, expired, through].map(Param::Int).to_vec()));
            conn.commit().await?;
        }
        if kept.is_some() {
            break;
        }
        expired = through;
    }
    Ok(())
}

fn unnumbered(conn: &Conn) -> &'static str {
    match conn.dialect() {
        Dialect::Sqlite => {
            "SELECT id FROM changes INDEXED BY changes_unnumbered WHERE tenant_id = $1 AND position IS NULL ORDER BY id"
        }
        Dialect::Postgres => "SELECT id FROM changes WHERE tenant_id = $1 AND position IS NULL ORDER BY id",
    }
}
