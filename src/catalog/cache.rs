//! Tenants' metadata in memory, within `cache.metadata_bytes`. Registries and shapes are keyed by content, and
//! each is built once.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use arc_swap::ArcSwapOption;
use moka::Entry;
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
    /// Set while it may be out of the cache, where it hears of no changes.
    evicted: AtomicBool,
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
    /// Whether it is that of all the tenants that have changed nothing, and so counts against none.
    is_common: bool,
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
                .eviction_listener(|_, slot, cause| {
                    if cause != RemovalCause::Replaced {
                        slot.evicted.store(true, Ordering::SeqCst);
                        slot.outdate();
                    }
                })
                .build(),
            declared: moka::future::Cache::builder().max_capacity(2).eviction_policy(lru()).build(),
            metadata: moka::future::Cache::builder()
                .max_capacity(recent)
                .eviction_policy(lru())
                .weigher(move |_, metadata: &Arc<Metadata>| weight(metadata.bytes(), recent))
                .build(),
        }
    }

    pub fn slot(&self, tenant: TenantId) -> Arc<Slot> {
        self.tenants.get_with(tenant, Arc::default)
    }

    /// Call for a new declared version. Registries built on earlier ones each keep theirs in memory.
    pub fn forget_registries(&self) {
        self.metadata.invalidate_all();
    }

    /// Call when what the tenant holds has grown, since an entry is weighed only as it is put in.
    pub fn weigh(&self, tenant: TenantId) {
        let entry = self.tenants.entry(tenant);
        let put = entry.and_compute_with(|held| held.map_or(Op::Nop, |held| Op::Put(held.into_value())));
        // It may have been evicted between being taken and being put back.
        if let Some(slot) = put.into_entry().map(Entry::into_value)
            && slot.evicted.swap(false, Ordering::SeqCst)
        {
            slot.outdate();
        }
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
        // A tenant that stays idle would otherwise keep a whole past version of the declared registry.
        self.current.store(None);
    }

    fn bytes(&self) -> usize {
        let held = |current: Arc<Current>| {
            let env: usize = current.tenant.env.iter().map(|(name, value)| name.len() + value.len()).sum();
            env + if current.metadata.is_common { 0 } else { current.metadata.bytes() }
        };
        TENANT_BYTES + self.current.load_full().map_or(0, held)
    }
}

impl Metadata {
    pub fn new(Resolved { registry, warnings }: Resolved) -> Self {
        Self { registry, warnings, is_common: false, shapes: RwLock::default(), system: OnceLock::new() }
    }

    pub fn common(resolved: Resolved) -> Self {
        Self { is_common: true, ..Self::new(resolved) }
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
        self.registry.own_bytes() + shapes.values().map(|shape| shape.bytes()).sum::<usize>()
    }
}
