//! Tenants' metadata in memory, within `cache.metadata_bytes`. Registries and shapes are keyed by content, and
//! each is built once.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use arc_swap::ArcSwapOption;
use moka::notification::RemovalCause;
use moka::ops::compute::Op;
use moka::policy::EvictionPolicy;

use super::declared::Declared;
use crate::access::{Shape, Tenant};
use crate::metadata::{Problems, Registry, Resolved};
use crate::value::{Fingerprint, TenantId, weight};

/// The combinations of roles whose shapes one registry keeps.
const SHAPES_PER_REGISTRY: usize = 256;

/// A tenant's name, time zone and place in the cache.
const TENANT_BYTES: usize = 1_024;

pub(super) struct Caches {
    tenants: moka::sync::Cache<TenantId, Arc<Slot>>,
    pub declared: moka::future::Cache<i64, Arc<Declared>>,
    /// Registries are kept alive by the tenants that use them. The latest can also be found by their content.
    pub metadata: moka::future::Cache<Fingerprint, Arc<Metadata>>,
}

#[derive(Default)]
pub(super) struct Slot {
    current: ArcSwapOption<Current>,
    /// Counts the tenant's changes, so that a load which began before one is not taken for current.
    changes: AtomicU64,
    pub loading: tokio::sync::Mutex<()>,
}

pub(super) struct Current {
    changes: u64,
    pub tenant: Arc<Tenant>,
    pub metadata: Arc<Metadata>,
}

/// A registry with its shapes, shared by the tenants that have equal metadata.
pub(super) struct Metadata {
    pub registry: Arc<Registry>,
    pub warnings: Problems,
    /// None if it counts against no tenant.
    registry_bytes: Option<usize>,
    shapes: RwLock<HashMap<Arc<[String]>, Arc<Shape>>>,
    system: OnceLock<Arc<Shape>>,
}

impl Caches {
    pub fn new(bytes: u64) -> Self {
        let lru = EvictionPolicy::lru;
        let (recent, held) = (bytes / 16, bytes - bytes / 16);
        Self {
            tenants: moka::sync::Cache::builder()
                .max_capacity(held)
                .eviction_policy(lru())
                .weigher(move |_, slot: &Arc<Slot>| weight(slot.bytes(), held))
                // An evicted slot hears of no more changes, and `weigh` may yet put it back.
                .eviction_listener(|_, slot, cause| {
                    if cause != RemovalCause::Replaced {
                        slot.outdate();
                    }
                })
                .build(),
            declared: moka::future::Cache::builder().max_capacity(2).eviction_policy(lru()).build(),
            metadata: moka::future::Cache::builder()
                .max_capacity(recent)
                .eviction_policy(lru())
                .weigher(move |_, metadata: &Arc<Metadata>| weight(TENANT_BYTES + metadata.bytes(), recent))
                .build(),
        }
    }

    pub fn slot(&self, tenant: TenantId) -> Arc<Slot> {
        self.tenants.get_with(tenant, Arc::default)
    }

    /// Call when what the tenant holds has grown, since an entry is weighed only as it is put in.
    pub fn weigh(&self, tenant: TenantId) {
        let entry = self.tenants.entry(tenant);
        entry.and_compute_with(|held| held.map_or(Op::Nop, |held| Op::Put(held.into_value())));
        self.tenants.run_pending_tasks();
        let bytes = self.tenants.weighted_size() + self.metadata.weighted_size();
        metrics::gauge!("plinth_cache_bytes", "cache" => "metadata").set(bytes as f64);
    }

    /// Makes the tenant's next caller load its metadata, unless what is held is at `version` already.
    pub fn expire(&self, tenant: TenantId, version: Option<i64>) {
        let Some(slot) = self.tenants.get(&tenant) else { return };
        if slot.fresh().is_none_or(|held| Some(held.tenant.schema_version) != version) {
            slot.outdate();
        }
    }
}

impl Slot {
    pub fn fresh(&self) -> Option<Arc<Current>> {
        self.current.load_full().filter(|current| current.changes == self.changes())
    }

    pub fn changes(&self) -> u64 {
        self.changes.load(Ordering::SeqCst)
    }

    /// `changes` is what [`Self::changes`] gave before the metadata was read.
    pub fn fill(&self, changes: u64, tenant: Arc<Tenant>, metadata: Arc<Metadata>) -> Arc<Current> {
        let current = Arc::new(Current { changes, tenant, metadata });
        self.current.store(Some(current.clone()));
        current
    }

    fn outdate(&self) {
        self.changes.fetch_add(1, Ordering::SeqCst);
    }

    fn bytes(&self) -> usize {
        let held = |current: Arc<Current>| {
            let env: usize = current.tenant.env.iter().map(|(name, value)| name.len() + value.len()).sum();
            env + current.metadata.bytes()
        };
        TENANT_BYTES + self.current.load_full().map_or(0, held)
    }
}

impl Metadata {
    pub fn new(Resolved { registry, warnings }: Resolved) -> Self {
        Self { registry, warnings, registry_bytes: None, shapes: RwLock::default(), system: OnceLock::new() }
    }

    /// Counts its shapes, and what its registry does not share with `declared`, against its tenants.
    pub fn counted_beyond(self, declared: &Registry) -> Self {
        Self { registry_bytes: Some(self.registry.bytes_beyond(declared)), ..self }
    }

    pub fn known_shape(&self, roles: &[String]) -> Option<Arc<Shape>> {
        self.shapes.read().unwrap_or_else(PoisonError::into_inner).get(roles).cloned()
    }

    pub fn shape(&self, roles: &Arc<[String]>) -> Arc<Shape> {
        let mut shapes = self.shapes.write().unwrap_or_else(PoisonError::into_inner);
        if shapes.len() >= SHAPES_PER_REGISTRY && !shapes.contains_key(roles) {
            shapes.clear();
        }
        let build = || Arc::new(Shape::new(self.registry.clone(), roles));
        shapes.entry(roles.clone()).or_insert_with(build).clone()
    }

    pub fn system(&self) -> Arc<Shape> {
        self.system.get_or_init(|| Arc::new(Shape::system(self.registry.clone()))).clone()
    }

    fn bytes(&self) -> usize {
        let shapes = self.shapes.read().unwrap_or_else(PoisonError::into_inner);
        self.registry_bytes.map_or(0, |own| own + shapes.values().map(|shape| shape.bytes()).sum::<usize>())
    }
}
