//! What whoever runs the gateway may do without a credential: make tenants and keys.

use std::fmt;

use super::Gateway;
use crate::catalog::{DEFAULT_TENANT, TenantSettings};
use crate::error::Result;
use crate::identity::Enrolment;
use crate::settings::Secret;

/// What to set on a tenant. Whatever is left out stays as it is.
#[derive(Clone, Default)]
#[must_use]
pub struct TenantOptions(TenantSettings);

/// Leaves out `env`, whose values may be secrets.
impl fmt::Debug for TenantOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TenantOptions").field("time_zone", &self.0.time_zone).finish_non_exhaustive()
    }
}

impl TenantOptions {
    /// The IANA zone in which the tenant's days begin. A new tenant has UTC.
    pub fn time_zone(mut self, name: impl Into<String>) -> Self {
        self.0.time_zone = Some(name.into());
        self
    }

    /// The tenant's own value for `${env.NAME}`. An empty value removes it.
    pub fn env(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.0.env.insert(name.into(), value.into());
        self
    }
}

/// Whom to make an API key for.
#[derive(Clone, Debug)]
#[must_use]
pub struct NewKey {
    tenant: String,
    user: Enrolment,
}

impl NewKey {
    /// A key for the user of this address in the `default` tenant, who is created if new.
    pub fn new(email: impl Into<String>) -> Self {
        Self {
            tenant: DEFAULT_TENANT.to_owned(),
            user: Enrolment { email: email.into(), roles: Vec::new(), agent: false },
        }
    }

    /// The user's tenant.
    pub fn tenant(mut self, name: impl Into<String>) -> Self {
        self.tenant = name.into();
        self
    }

    /// Roles to give the user, beside any that they have.
    pub fn roles(mut self, roles: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.user.roles.extend(roles.into_iter().map(Into::into));
        self
    }

    /// Whether a new user is an agent.
    pub fn agent(mut self, agent: bool) -> Self {
        self.user.agent = agent;
        self
    }
}

/// A key that has just been made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ApiKey {
    /// The id to revoke it by.
    pub id: String,
    /// The id of its user.
    pub user_id: String,
    /// The key itself. Only its hash is stored.
    pub secret: Secret,
}

impl Gateway {
    /// Adds a tenant.
    pub async fn create_tenant(&self, name: &str, options: TenantOptions) -> Result<()> {
        self.parts.services.catalog.create_tenant(name, &options.0).await.map(drop)
    }

    /// Changes a tenant's time zone or `env` values.
    pub async fn update_tenant(&self, name: &str, options: TenantOptions) -> Result<()> {
        self.parts.services.catalog.set_tenant(name, &options.0).await.map(drop)
    }

    /// Makes an API key, and its user if there is none.
    pub async fn create_key(&self, key: NewKey) -> Result<ApiKey> {
        let services = &self.parts.services;
        let tenant = services.catalog.tenant_named(&key.tenant).await?;
        let issued = services.identity.enrol(tenant.id, &key.user).await?;
        Ok(ApiKey { id: issued.id.to_string(), user_id: issued.user.to_string(), secret: issued.secret })
    }
}
