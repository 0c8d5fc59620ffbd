//! Schemas, built once for each shape's content.

use std::sync::Arc;

use moka::policy::EvictionPolicy;
use moka::sync::Cache;

use super::{Api, generate, type_system};
use crate::access::Shape;
use crate::error::Result;
use crate::settings::Settings;
use crate::value::{Fingerprint, weight};

pub(crate) struct Schemas {
    settings: Arc<Settings>,
    cache: Cache<Fingerprint, Arc<Api>>,
}

impl Schemas {
    pub fn new(settings: Arc<Settings>) -> Arc<Self> {
        let capacity = settings.cache.schema_bytes;
        let cache = Cache::builder()
            .max_capacity(capacity)
            .eviction_policy(EvictionPolicy::lru())
            .weigher(move |_, api: &Arc<Api>| weight(api.bytes, capacity))
            .build();
        Arc::new(Self { settings, cache })
    }

    /// Builds the shape's schema unless it is cached, which proves that it can be built.
    pub fn prove(&self, shape: &Shape) -> Result<()> {
        self.get(shape).map(drop)
    }

    /// With federation on, this is the subgraph's SDL.
    pub fn sdl(&self, shape: &Shape) -> Result<String> {
        type_system::sdl(&generate(shape, &self.settings)?, self.settings.federation)
    }

    pub(in crate::graphql) fn has(&self, shape: &Shape) -> bool {
        self.cache.contains_key(&shape.fingerprint())
    }

    /// Blocks while the schema is built, here or on another thread.
    pub(in crate::graphql) fn get(&self, shape: &Shape) -> Result<Arc<Api>> {
        let build = || -> Result<_> {
            let types = generate(shape, &self.settings)?;
            let api = Api::new(&types, shape.registry())?;
            // Whatever metadata could break is refused above. The full check guards the generator itself, and
            // would double the time that a tenant waits for a new attribute.
            if cfg!(debug_assertions) {
                type_system::check(&types)?;
            }
            tracing::debug!(target: "plinth::schema", shape = %shape.fingerprint(), "built a schema");
            metrics::counter!("plinth_schemas_built_total").increment(1);
            Ok(Arc::new(api))
        };
        let entry = self.cache.entry(shape.fingerprint()).or_try_insert_with(build);
        let entry = entry.map_err(Arc::unwrap_or_clone)?;
        if entry.is_fresh() {
            // Left to itself, the cache evicts only after dozens more have been put in.
            self.cache.run_pending_tasks();
            metrics::gauge!("plinth_cache_bytes", "cache" => "schemas")
                .set(self.cache.weighted_size() as f64);
        }
        Ok(entry.into_value())
    }
}
