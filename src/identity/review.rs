//! Looks at start for settings that would let callers in with no rights, because of a misspelt name.

use super::{Identity, role_name};
use crate::error::Result;

impl Identity {
    /// Only warns, since a tenant or one of its roles may be created later.
    pub async fn review_settings(&self) {
        let settings = &self.0.records.settings;
        let anonymous =
            ("anonymous".to_owned(), &settings.anonymous.tenant, settings.anonymous.role.as_slice());
        let issuers = settings
            .jwt
            .iter()
            .map(|(name, issuer)| (format!("jwt.{name}"), &issuer.tenant, &issuer.default_roles[..]));
        for (setting, tenant, roles) in Vec::from_iter(issuers.chain([anonymous])) {
            if let Some(tenant) = tenant
                && let Err(error) = self.find_roles(tenant, roles).await
            {
                tracing::warn!("{setting}: {error}");
            }
        }
    }

    async fn find_roles(&self, tenant: &str, roles: &[String]) -> Result<()> {
        let catalog = &self.0.catalog;
        let caller = catalog.system(catalog.tenant_named(tenant).await?.id).await?;
        roles.iter().try_for_each(|role| role_name(caller.registry(), role).map(drop))
    }
}
