//! Gives callers their tenant's current metadata, reading it from the database when it is not in memory.

use std::sync::Arc;

use super::cache::{Current, Metadata, Slot};
use super::declared::Declared;
use super::{Catalog, off_runtime};
use crate::access::{Caller, Principal, Shape, Tenant};
use crate::error::{Error, Result};
use crate::metadata::Extensions;
use crate::store::documents::{self, Own};
use crate::store::{Conn, tenants};
use crate::value::{Fingerprint, RecordId, TenantId};

/// All that is stored about a tenant, as of one version.
pub(super) struct Snapshot {
    pub tenant: Arc<Tenant>,
    pub declared: Arc<Declared>,
    pub own: Own,
    pub metadata: Arc<Metadata>,
}

impl Catalog {
    /// The principal with its tenant's current metadata. Needs no query when the tenant is cached.
    pub async fn caller(&self, principal: &Principal) -> Result<Caller> {
        let current = self.current(principal.tenant).await?;
        let shape = current.metadata.known_shape(&principal.roles).unwrap_or_else(|| {
            let shape = current.metadata.shape(&principal.roles);
            self.0.caches.weigh(principal.tenant);
            shape
        });
        Ok(self.acting(&current.tenant, principal.user, principal.roles.clone(), shape))
    }

    /// A caller with full rights in the tenant and no actor.
    pub async fn system(&self, tenant: TenantId) -> Result<Caller> {
        let current = self.current(tenant).await?;
        Ok(self.acting(&current.tenant, None, Arc::default(), current.metadata.system()))
    }

    /// Asks the database whether the tenant's metadata is newer than `caller`'s, and loads it if so.
    pub async fn refresh(&self, caller: &Caller) -> Result<bool> {
        let id = caller.tenant.id;
        let version = stored_tenant(&self.0.database.read(Some(id)), id).await?.schema_version;
        if version == caller.tenant.schema_version {
            return Ok(false);
        }
        self.0.caches.expire(id, Some(version));
        self.current(id).await.map(|_| true)
    }

    pub(super) fn acting(
        &self,
        tenant: &Arc<Tenant>,
        user: Option<RecordId>,
        roles: Arc<[String]>,
        shape: Arc<Shape>,
    ) -> Caller {
        Caller { tenant: tenant.clone(), user, roles, shape, now: self.0.clock.timestamp() }
    }

    async fn current(&self, tenant: TenantId) -> Result<Arc<Current>> {
        let slot = self.0.caches.slot(tenant);
        match slot.fresh() {
            Some(current) => Ok(current),
            // Boxed to keep the future of every request small.
            None => Box::pin(self.load(tenant, &slot)).await,
        }
    }

    async fn load(&self, id: TenantId, slot: &Slot) -> Result<Arc<Current>> {
        let _alone = slot.loading.lock().await;
        if let Some(current) = slot.fresh() {
            return Ok(current);
        }
        let changes = slot.changes();
        // Not counted against the tenant, whose transactions may be what is waiting for this.
        let Snapshot { tenant, metadata, .. } = self.snapshot(&self.0.database.read(None), id).await?;
        let current = slot.fill(changes, tenant, metadata);
        self.0.caches.weigh(id);
        Ok(current)
    }

    /// Reads the tenant's metadata as `conn` sees it.
    pub(super) async fn snapshot(&self, conn: &Conn, id: TenantId) -> Result<Snapshot> {
        let mut tenant = stored_tenant(conn, id).await?;
        loop {
            let ((), version, own) = tokio::try_join!(
                conn.check_format(),
                documents::current_version(conn),
                documents::own(conn, id)
            )?;
            // Every change moves the tenant's version, so if that stood still the parts belong together.
            let began_at = std::mem::replace(&mut tenant, stored_tenant(conn, id).await?).schema_version;
            if began_at == tenant.schema_version {
                let version = version.ok_or_else(|| Error::internal("the database has not been synced"))?;
                let declared = self.declared(conn, version).await?;
                let metadata = self.metadata(&declared, &own.extensions).await.map_err(Error::internal)?;
                return Ok(Snapshot { tenant: Arc::new(tenant), declared, own, metadata });
            }
        }
    }

    /// A version that has been committed.
    pub(super) async fn declared(&self, conn: &Conn, version: i64) -> Result<Arc<Declared>> {
        let cache = &self.0.caches.declared;
        if let Some(declared) = cache.get(&version).await {
            return Ok(declared);
        }
        // Read before joining the others who wait for it: one of them may hold the last connection.
        let document = documents::declared(conn, version).await?;
        let build = off_runtime(move || Declared::new(version, document).map(Arc::new));
        let entry = cache.entry(version).or_try_insert_with(build).await.map_err(Arc::unwrap_or_clone)?;
        if entry.is_fresh() {
            self.0.caches.forget_registries();
        }
        Ok(entry.into_value())
    }

    pub(super) async fn remember(&self, declared: &Arc<Declared>) {
        self.0.caches.declared.insert(declared.version, declared.clone()).await;
        self.0.caches.forget_registries();
    }

    /// The registry of `extensions` on top of a version that has been committed.
    pub(super) async fn metadata(
        &self,
        declared: &Arc<Declared>,
        extensions: &Extensions,
    ) -> Result<Arc<Metadata>> {
        let printed = documents::print(extensions)?;
        let key = Fingerprint::of([&declared.version.to_string(), &printed]);
        let build = async {
            metrics::counter!("plinth_registries_built_total").increment(1);
            let (declared, extensions) = (declared.clone(), extensions.clone());
            let resolve = move || {
                // The report with its files and lines is for operators, and this error may reach a client.
                let resolved =
                    declared.with(&extensions).map_err(|problems| Error::bad_input(problems.summary()))?;
                let is_common = printed == documents::print(&declared.first_extensions())?;
                Ok(if is_common { Metadata::common(resolved) } else { Metadata::new(resolved) })
            };
            off_runtime(resolve).await.map(Arc::new)
        };
        self.0.caches.metadata.try_get_with(key, build).await.map_err(Arc::unwrap_or_clone)
    }
}

async fn stored_tenant(conn: &Conn, id: TenantId) -> Result<Tenant> {
    tenants::find(conn, id).await?.ok_or_else(|| Error::not_found("The tenant does not exist"))
}
