//! The tenants, and the counters that tell gateways when their caches are stale.

use std::collections::BTreeMap;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use plinth_entity::tenants::{ActiveModel, Column, Entity, Model};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, Set};

use super::seal::Seal;
use super::text::bound;
use super::{Conn, Param};
use crate::access::Tenant;
use crate::error::{Error, Result};
use crate::value::{Json, TenantId};

/// How often a tenant's metadata and its credentials have changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Versions {
    pub schema: i64,
    pub access: i64,
}

pub(crate) async fn find(conn: &Conn, id: TenantId) -> Result<Option<Tenant>> {
    Entity::find_by_id(id.0).one(conn).await?.map(decode).transpose()
}

pub(crate) async fn named(conn: &Conn, name: &str) -> Result<Option<Tenant>> {
    Entity::find().filter(Column::Name.eq(name)).one(conn).await?.map(decode).transpose()
}

pub(crate) async fn list(conn: &Conn) -> Result<Vec<Tenant>> {
    Entity::find().order_by_asc(Column::Id).all(conn).await?.into_iter().map(decode).collect()
}

/// Fails with `CONFLICT` if the name is taken.
pub(crate) async fn create(conn: &Conn, name: &str, now: Timestamp) -> Result<Tenant> {
    let row = ActiveModel {
        name: Set(name.to_owned()),
        created_at: Set(now.as_microsecond()),
        ..ActiveModel::default()
    };
    Entity::insert(row).exec_without_returning(conn).await?;
    let tenant = named(conn, name).await?.ok_or_else(|| Error::internal("a new tenant is missing"))?;
    Seal::create_secret(conn, tenant.id).await?;
    Ok(tenant)
}

pub(crate) async fn configure(
    conn: &Conn,
    id: TenantId,
    zone: &str,
    env: &BTreeMap<String, String>,
) -> Result<()> {
    let env: Json = env.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
    let sql =
        "UPDATE tenants SET time_zone = $2, env = $3, schema_version = schema_version + 1 WHERE id = $1";
    let params = vec![Param::Int(id.0), Param::Text(zone.to_owned()), Param::Text(env.to_string())];
    conn.execute(bound(conn.dialect(), sql, params)).await.map(drop)
}

/// Records that the tenant's metadata has changed.
pub(crate) async fn bump(conn: &Conn, id: TenantId) -> Result<()> {
    let sql = "UPDATE tenants SET schema_version = schema_version + 1 WHERE id = $1";
    conn.execute(bound(conn.dialect(), sql, vec![Param::Int(id.0)])).await.map(drop)
}

/// A number that grows with every change to any tenant, so that a poll that finds none reads one row.
pub(crate) async fn total_versions(conn: &Conn) -> Result<i64> {
    let sql = "SELECT CAST(sum(schema_version + access_version) AS bigint) FROM tenants";
    Ok(conn.query(bound(conn.dialect(), sql, Vec::new())).await?.get(0, 0).as_int().unwrap_or(0))
}

pub(crate) async fn versions(conn: &Conn) -> Result<Vec<(TenantId, Versions)>> {
    let sql = "SELECT id, schema_version, access_version FROM tenants";
    let rows = conn.query(bound(conn.dialect(), sql, Vec::new())).await?;
    let number = |row, column| rows.get(row, column).as_int().unwrap_or(0);
    let tenant =
        |row| (TenantId(number(row, 0)), Versions { schema: number(row, 1), access: number(row, 2) });
    Ok((0..rows.len()).map(tenant).collect())
}

pub(crate) async fn versions_of(conn: &Conn, id: TenantId) -> Result<Versions> {
    let sql = "SELECT schema_version, access_version FROM tenants WHERE id = $1";
    let rows = conn.query(bound(conn.dialect(), sql, vec![Param::Int(id.0)])).await?;
    let [schema, access] = [0, 1].map(|column| rows.get(0, column).as_int().unwrap_or(0));
    Ok(Versions { schema, access })
}

fn decode(row: Model) -> Result<Tenant> {
    Ok(Tenant {
        id: TenantId(row.id),
        time_zone: TimeZone::get(&row.time_zone).map_err(Error::internal)?,
        env: serde_json::from_str(&row.env).map_err(Error::internal)?,
        name: row.name,
        schema_version: row.schema_version,
    })
}
