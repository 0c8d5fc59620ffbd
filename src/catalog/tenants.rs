//! Creating, finding and configuring tenants.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::declared::Declared;
use super::{Catalog, Change};
use crate::access::Tenant;
use crate::error::{Error, ErrorCode, Result};
use crate::store::documents::{self, Own};
use crate::store::{Conn, Lock, LockMode, tenants};

/// The tenant that always exists.
pub(crate) const DEFAULT_TENANT: &str = "default";

const MAX_NAME_LENGTH: usize = 63;

/// What to set on a tenant. What is absent stays as it is.
#[derive(Clone, Default)]
pub(crate) struct TenantSettings {
    pub time_zone: Option<String>,
    /// An empty value removes the entry.
    pub env: BTreeMap<String, String>,
}

impl Catalog {
    pub async fn create_tenant(&self, name: &str, settings: &TenantSettings) -> Result<Arc<Tenant>> {
        if !is_name(name, &['-', '_', '.']) {
            return Err(Error::bad_input(format!(
                "{name:?} cannot name a tenant: use up to {MAX_NAME_LENGTH} letters, digits, `-`, `_` and `.`"
            )));
        }
        let conn = self.0.database.begin(None).await?;
        // A sync must either see this tenant or be seen by it.
        conn.lock(Lock::writers(), LockMode::Shared);
        let version = documents::current_version(&conn).await?;
        let version = version.ok_or_else(|| Error::internal("the database has not been synced"))?;
        let declared = self.declared(&conn, version).await?;
        let tenant = self.add_tenant(&conn, name, &declared).await.map_err(|error| match error.code() {
            ErrorCode::Conflict => Error::conflict(format!("The tenant `{name}` already exists")),
            _ => error,
        })?;
        self.configure(conn, tenant, settings).await
    }

    pub async fn set_tenant(&self, name: &str, settings: &TenantSettings) -> Result<Arc<Tenant>> {
        let id = self.tenant_named(name).await?.id;
        let conn = self.0.database.begin(None).await?;
        conn.lock(Lock::writers(), LockMode::Shared);
        conn.lock(Lock::tenant(id), LockMode::Exclusive);
        let tenant = named(&conn, name).await?;
        self.configure(conn, tenant, settings).await
    }

    /// In the order of their creation.
    pub async fn tenants(&self) -> Result<Vec<Arc<Tenant>>> {
        Ok(tenants::list(&self.0.database.read(None)).await?.into_iter().map(Arc::new).collect())
    }

    /// Costs a query. Fails with `NOT_FOUND`.
    pub async fn tenant_named(&self, name: &str) -> Result<Arc<Tenant>> {
        named(&self.0.database.read(None), name).await.map(Arc::new)
    }

    pub(super) async fn add_tenant(&self, conn: &Conn, name: &str, declared: &Declared) -> Result<Tenant> {
        let tenant = tenants::create(conn, name, self.0.clock.timestamp()).await?;
        let mut own = Own::default();
        own.extensions = declared.first_extensions();
        documents::save_own(conn, tenant.id, &Own::default(), &own).await?;
        Ok(tenant)
    }

    async fn configure(
        &self,
        conn: Conn,
        mut tenant: Tenant,
        settings: &TenantSettings,
    ) -> Result<Arc<Tenant>> {
        if let Some(name) = &settings.time_zone {
            let zone = TimeZone::get(name).ok().filter(|zone| zone.iana_name().is_some());
            tenant.time_zone = zone.ok_or_else(|| {
                Error::bad_input(format!(
                    "{name:?} is not a time zone: use an IANA name such as Europe/Paris"
                ))
            })?;
        }
        for (name, value) in &settings.env {
            if !is_name(name, &['_']) {
                return Err(Error::bad_input(format!(
                    "{name:?} cannot name an env value: use letters, digits and `_`"
                )));
            }
            tenant.env.insert(name.clone(), value.clone());
        }
        tenant.env.retain(|_, value| !value.is_empty());
        tenants::configure(&conn, tenant.id, tenant.time_zone.iana_name().unwrap_or("UTC"), &tenant.env)
            .await?;
        conn.commit().await?;
        tenant.schema_version += 1;
        self.announce(Change::Metadata(tenant.id));
        Ok(Arc::new(tenant))
    }
}

async fn named(conn: &Conn, name: &str) -> Result<Tenant> {
    // The name may come from a token, and PostgreSQL refuses some text outright.
    let found = if name.contains('\0') { None } else { tenants::named(conn, name).await? };
    found.ok_or_else(|| Error::not_found(format!("There is no tenant {name:?}")))
}

fn is_name(name: &str, marks: &[char]) -> bool {
    (1..=MAX_NAME_LENGTH).contains(&name.len())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(&c))
}
