//! `schema_sync_log`: what each sync and declared migration did.

use jiff::Timestamp;
use plinth_entity::schema_sync_log::{ActiveModel, Column, Entity};
use sea_orm::{ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect, Set};

pub(crate) use plinth_entity::schema_sync_log::Model as Logged;

use super::Conn;
use crate::access::Tenant;
use crate::error::Result;
use crate::value::TenantId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Added,
    Changed,
    Renamed,
    Demoted,
    Promoted,
    Adopted,
    Deleted,
    Migrated,
    /// A migration ran out of time, or met a value that it could not convert.
    Stopped,
}

impl Kind {
    /// As it is stored, and as clients see it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Changed => "changed",
            Self::Renamed => "renamed",
            Self::Demoted => "demoted",
            Self::Promoted => "promoted",
            Self::Adopted => "adopted",
            Self::Deleted => "deleted",
            Self::Migrated => "migrated",
            Self::Stopped => "stopped",
        }
    }
}

/// One thing that a sync does.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub kind: Kind,
    /// With its name. None for a change to every tenant.
    pub tenant: Option<(TenantId, String)>,
    pub object: Option<String>,
    /// The version of a declared migration.
    pub version: Option<u32>,
    pub message: String,
}

impl Entry {
    pub fn new(kind: Kind, object: &str, message: impl Into<String>) -> Self {
        let object = Some(object.to_owned()).filter(|name| !name.is_empty());
        Self { kind, tenant: None, object, version: None, message: message.into() }
    }

    pub fn in_tenant(self, tenant: &Tenant) -> Self {
        Self { tenant: Some((tenant.id, tenant.name.clone())), ..self }
    }
}

pub(crate) async fn append(conn: &Conn, entries: &[Entry], now: Timestamp) -> Result<()> {
    let row = |entry: &Entry| ActiveModel {
        tenant_id: Set(entry.tenant.as_ref().map(|(id, _)| id.0)),
        object: Set(entry.object.clone()),
        version: Set(entry.version.map(i64::from)),
        kind: Set(entry.kind.name().to_owned()),
        message: Set(entry.message.clone()),
        created_at: Set(now.as_microsecond()),
        ..ActiveModel::default()
    };
    for entries in entries.chunks(500) {
        Entity::insert_many(entries.iter().map(row)).exec_without_returning(conn).await?;
    }
    Ok(())
}

/// The entries that concern a tenant, newest first, with ids below `before`.
pub(crate) async fn page(
    conn: &Conn,
    tenant: TenantId,
    before: Option<i64>,
    limit: usize,
) -> Result<Vec<Logged>> {
    let entries = Entity::find()
        .filter(Column::TenantId.is_null().or(Column::TenantId.eq(tenant.0)))
        .filter(Column::Id.lt(before.unwrap_or(i64::MAX)))
        .order_by_desc(Column::Id)
        .limit(limit as u64);
    Ok(entries.all(conn).await?)
}
