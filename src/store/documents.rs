//! Stored metadata: each version of what is declared, and what each tenant has added.

use jiff::Timestamp;
use plinth_entity::{declared_metadata, role_permissions, roles, tenant_metadata};
use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::text::bound;
use super::{Conn, Param};
use crate::error::{Error, Result};
use crate::metadata::{Extensions, RoleDef};
use crate::value::{Fingerprint, TenantId};

/// What a tenant has added.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Own {
    pub extensions: Extensions,
    ids_used: u32,
}

impl Own {
    /// An id for an object or attribute that the tenant has never used. The top bit keeps it from declared
    /// ones.
    pub fn next_id(&mut self) -> u32 {
        self.ids_used = self.ids_used.saturating_add(1);
        self.ids_used | 1 << 31
    }
}

/// The current version of the declared metadata, if there is any.
pub(crate) async fn current_version(conn: &Conn) -> Result<Option<i64>> {
    let sql = "SELECT max(version) FROM declared_metadata";
    Ok(conn.query(bound(conn.dialect(), sql, Vec::new())).await?.get(0, 0).as_int())
}

/// The last version that was synced from files with this fingerprint.
pub(crate) async fn version_of(conn: &Conn, files: Fingerprint) -> Result<Option<i64>> {
    let sql = "SELECT max(version) FROM declared_metadata WHERE fingerprint = $1";
    let params = vec![Param::Text(files.to_string())];
    Ok(conn.query(bound(conn.dialect(), sql, params)).await?.get(0, 0).as_int())
}

pub(crate) async fn declared<T: DeserializeOwned>(conn: &Conn, version: i64) -> Result<T> {
    let row = declared_metadata::Entity::find_by_id(version).one(conn).await?;
    parse(&row.ok_or_else(|| Error::internal("a version of the declared metadata is missing"))?.document)
}

pub(crate) async fn add_declared(
    conn: &Conn,
    version: i64,
    files: Fingerprint,
    document: &impl Serialize,
    now: Timestamp,
) -> Result<()> {
    let row = declared_metadata::Model {
        version,
        fingerprint: files.to_string(),
        document: print(document)?,
        created_at: now.as_microsecond(),
    };
    declared_metadata::Entity::insert(row.into_active_model()).exec_without_returning(conn).await?;
    Ok(())
}

/// Its roles come in the order of their names.
pub(crate) async fn own(conn: &Conn, tenant: TenantId) -> Result<Own> {
    let (row, roles, permissions) = tokio::try_join!(
        tenant_metadata::Entity::find_by_id(tenant.0).one(conn),
        roles::Entity::find().filter(roles::Column::TenantId.eq(tenant.0)).all(conn),
        role_permissions::Entity::find()
            .filter(role_permissions::Column::TenantId.eq(tenant.0))
            .order_by_asc(role_permissions::Column::Position)
            .all(conn),
    )?;
    let mut own = Own::default();
    if let Some(row) = row {
        own.extensions = parse(&row.document)?;
        own.ids_used = row.ids_used.try_into().map_err(Error::internal)?;
    }
    for role in roles {
        let granted = permissions.iter().filter(|permission| permission.role == role.name);
        own.extensions.roles.push(RoleDef {
            permissions: granted.map(|permission| parse(&permission.document)).collect::<Result<_>>()?,
            capabilities: parse(&role.capabilities)?,
            label: Some(role.label).filter(|label| !label.is_empty()),
            description: role.description,
            name: role.name,
            ..RoleDef::default()
        });
    }
    own.extensions.roles.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(own)
}

/// Writes what differs between `before`, which is what is stored, and `after`.
pub(crate) async fn save_own(conn: &Conn, tenant: TenantId, before: &Own, after: &Own) -> Result<()> {
    let document = print(&Extensions { roles: Vec::new(), ..after.extensions.clone() })?;
    // What could not be read back, such as JSON nested too deeply, would lock the whole tenant out.
    parse::<Extensions>(&document)
        .map_err(|_| Error::bad_input("This definition holds JSON that cannot be stored"))?;
    let sql = "INSERT INTO tenant_metadata (tenant_id, document, ids_used) VALUES ($1, $2, $3) \
               ON CONFLICT (tenant_id) DO UPDATE SET document = $2, ids_used = $3";
    let params = vec![Param::Int(tenant.0), Param::Text(document), Param::Int(after.ids_used.into())];
    conn.execute(bound(conn.dialect(), sql, params)).await?;

    let (before, after) = (&before.extensions.roles, &after.extensions.roles);
    for role in before.iter().filter(|role| !after.contains(role)) {
        roles::Entity::delete_by_id((tenant.0, role.name.clone())).exec(conn).await?;
        role_permissions::Entity::delete_many()
            .filter(role_permissions::Column::TenantId.eq(tenant.0))
            .filter(role_permissions::Column::Role.eq(&role.name))
            .exec(conn)
            .await?;
    }
    for role in after.iter().filter(|role| !before.contains(role)) {
        add_role(conn, tenant, role).await?;
    }
    Ok(())
}

async fn add_role(conn: &Conn, tenant: TenantId, role: &RoleDef) -> Result<()> {
    let row = roles::Model {
        tenant_id: tenant.0,
        name: role.name.clone(),
        label: role.label.clone().unwrap_or_default(),
        description: role.description.clone(),
        capabilities: print(&role.capabilities)?,
    };
    roles::Entity::insert(row.into_active_model()).exec_without_returning(conn).await?;
    for (position, permission) in (0..).zip(&role.permissions) {
        let (role, document) = (role.name.clone(), print(permission)?);
        let row = role_permissions::Model { tenant_id: tenant.0, role, position, document };
        role_permissions::Entity::insert(row.into_active_model()).exec_without_returning(conn).await?;
    }
    Ok(())
}

fn parse<T: DeserializeOwned>(document: &str) -> Result<T> {
    serde_json::from_str(document).map_err(|error| Error::internal(format_args!("stored metadata: {error}")))
}

pub(crate) fn print(document: &impl Serialize) -> Result<String> {
    serde_json::to_string(document).map_err(Error::internal)
}
