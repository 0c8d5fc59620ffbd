//! Tenants' metadata in memory. Registries and shapes are keyed by content, and each is built once.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use arc_swap::ArcSwapOption;
use moka::policy::EvictionPolicy;

use super::declared::Declared;
use super::{Catalog, off_runtime};
use crate::access::{Caller, Principal, Shape, Tenant};
use crate::error::{Error, Result};
use crate::metadata::{Extensions, Problems, Registry, Resolved};
use crate::store::documents::{self, Own};
use crate::store::{Conn, tenants};
use crate::value::{Fingerprint, RecordId, TenantId};

/// The combinations of roles whose shapes one registry keeps.
const SHAPES_PER_REGISTRY: usize = 256;

/// Registries are kept alive by the tenants that use them; this many more can be found by their content.
const RECENT_REGISTRIES: u64 = 64;

pub(super) struct Caches {
    tenants: moka::sync::Cache<TenantId, Arc<Slot>>,
    declared: moka::future::Cache<i64, Arc<Declared>>,
    metadata: moka::future::Cache<Fingerprint, Arc<Metadata>>,
}

#[derive(Default)]
struct Slot {
    current: ArcSwapOption<Current>,
    /// Counts the tenant's changes, so that a load which began before one is not taken for current.
    changes: AtomicU64,
    loading: tokio::sync::Mutex<()>,
}

struct Current {
    changes: u64,
    tenant: Arc<Tenant>,
    metadata: Arc<Metadata>,
}

/// A registry with its shapes, shared by the tenants that have equal metadata.
pub(super) struct Metadata {
    pub registry: Arc<Registry>,
    pub warnings: Problems,
    shapes: RwLock<HashMap<Arc<[String]>, Arc<Shape>>>,
    system: OnceLock<Arc<Shape>>,
}

/// All that is stored about a tenant, as of one version.
pub(super) struct Snapshot {
    pub tenant: Arc<Tenant>,
    pub declared: Arc<Declared>,
    pub own: Own,
    pub metadata: Arc<Metadata>,
}

impl Caches {
    pub fn new(tenants: u64) -> Self {
        let lru = EvictionPolicy::lru;
        Self {
            tenants: moka::sync::Cache::builder().max_capacity(tenants).eviction_policy(lru()).build(),
            declared: moka::future::Cache::builder().max_capacity(2).eviction_policy(lru()).build(),
            metadata: moka::future::Cache::builder()
                .max_capacity(RECENT_REGISTRIES)
                .eviction_policy(lru())
                .build(),
        }
    }

    /// Makes the tenant's next caller load its metadata, unless what is held is at `version` already.
    pub fn expire(&self, tenant: TenantId, version: Option<i64>) {
        let Some(slot) = self.tenants.get(&tenant) else { return };
        if slot.fresh().is_none_or(|held| Some(held.tenant.schema_version) != version) {
            slot.changes.fetch_add(1, Ordering::SeqCst);
        }
    }
}

impl Slot {
    fn fresh(&self) -> Option<Arc<Current>> {
        self.current.load_full().filter(|current| current.changes == self.changes.load(Ordering::SeqCst))
    }
}

impl Metadata {
    pub fn new(Resolved { registry, warnings }: Resolved) -> Self {
        Self { registry, warnings, shapes: RwLock::default(), system: OnceLock::new() }
    }

    pub fn shape(&self, roles: &Arc<[String]>) -> Arc<Shape> {
        if let Some(shape) = self.shapes.read().unwrap_or_else(PoisonError::into_inner).get(roles) {
            return shape.clone();
        }
        let mut shapes = self.shapes.write().unwrap_or_else(PoisonError::into_inner);
        if shapes.len() >= SHAPES_PER_REGISTRY {
            shapes.clear();
        }
        shapes
            .entry(roles.clone())
            .or_insert_with(|| Arc::new(Shape::new(self.registry.clone(), roles)))
            .clone()
    }

    pub fn system(&self) -> Arc<Shape> {
        self.system.get_or_init(|| Arc::new(Shape::system(self.registry.clone()))).clone()
    }
}

impl Catalog {
    /// The principal with its tenant's current metadata. Needs no query when the tenant is cached.
    pub async fn caller(&self, principal: &Principal) -> Result<Caller> {
        let current = self.current(principal.tenant).await?;
        let shape = current.metadata.shape(&principal.roles);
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
        let slot = self.0.caches.tenants.get_with(tenant, Arc::default);
        match slot.fresh() {
            Some(current) => Ok(current),
            // Boxed to keep the future of every request small.
            None => Box::pin(self.load(tenant, &slot)).await,
        }
    }

    async fn load(&self, tenant: TenantId, slot: &Slot) -> Result<Arc<Current>> {
        let _alone = slot.loading.lock().await;
        if let Some(current) = slot.fresh() {
            return Ok(current);
        }
        let changes = slot.changes.load(Ordering::SeqCst);
        // Not counted against the tenant, whose transactions may be what is waiting for this.
        let Snapshot { tenant, metadata, .. } = self.snapshot(&self.0.database.read(None), tenant).await?;
        let current = Arc::new(Current { changes, tenant, metadata });
        slot.current.store(Some(current.clone()));
        Ok(current)
    }

    /// Reads the tenant's metadata as `conn` sees it.
    pub(super) async fn snapshot(&self, conn: &Conn, id: TenantId) -> Result<Snapshot> {
        let mut tenant = stored_tenant(conn, id).await?;
        loop {
            let (version, own) =
                tokio::try_join!(documents::current_version(conn), documents::own(conn, id))?;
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
        cache.try_get_with(version, build).await.map_err(Arc::unwrap_or_clone)
    }

    pub(super) async fn remember(&self, declared: &Arc<Declared>) {
        self.0.caches.declared.insert(declared.version, declared.clone()).await;
    }

    /// The registry of `extensions` on top of a version that has been committed.
    pub(super) async fn metadata(
        &self,
        declared: &Arc<Declared>,
        extensions: &Extensions,
    ) -> Result<Arc<Metadata>> {
        let key = Fingerprint::of([declared.version.to_string(), documents::print(extensions)?]);
        let build = async {
            let (declared, extensions) = (declared.clone(), extensions.clone());
            // The report with its files and lines is for operators, and this error may reach a client.
            let resolve =
                move || declared.with(&extensions).map_err(|problems| Error::bad_input(problems.summary()));
            Ok(Arc::new(Metadata::new(off_runtime(resolve).await?)))
        };
        self.0.caches.metadata.try_get_with(key, build).await.map_err(Arc::unwrap_or_clone)
    }
}

async fn stored_tenant(conn: &Conn, id: TenantId) -> Result<Tenant> {
    tenants::find(conn, id).await?.ok_or_else(|| Error::not_found("The tenant does not exist"))
}
