//! Schemas, built once for each shape's content.

use std::sync::Arc;

use moka::policy::EvictionPolicy;
use moka::sync::Cache;

use super::{Api, generate, type_system};
use crate::access::Shape;
use crate::error::Result;
use crate::settings::Settings;
use crate::value::Fingerprint;

pub(crate) struct Schemas {
    settings: Arc<Settings>,
    cache: Cache<Fingerprint, Arc<Api>>,
}

impl Schemas {
    pub fn new(settings: Arc<Settings>) -> Arc<Self> {
        let capacity = settings.cache.schema_bytes;
        let heaviest = u32::try_from(capacity / 3).unwrap_or(u32::MAX);
        let cache = Cache::builder()
            .max_capacity(capacity)
            .eviction_policy(EvictionPolicy::lru())
            // Even the largest schema is kept, or every new operation would rebuild it.
            .weigher(move |_, api: &Arc<Api>| u32::try_from(api.bytes()).unwrap_or(u32::MAX).min(heaviest))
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

    /// Blocks while the schema is built, here or on another thread.
    pub(in crate::graphql) fn get(&self, shape: &Shape) -> Result<Arc<Api>> {
        let build = || {
            let types = generate(shape, &self.settings)?;
            let api = Api::new(&types)?;
            // Whatever metadata could break is refused above. The full check guards the generator itself, and
            // would double the time that a tenant waits for a new attribute.
            if cfg!(debug_assertions) {
                type_system::check(&types)?;
            }
            tracing::debug!(target: "plinth::schema", shape = %shape.fingerprint(), "built a schema");
            metrics::counter!("plinth_schemas_built_total").increment(1);
            Ok(Arc::new(api))
        };
        self.cache.try_get_with(shape.fingerprint(), build).map_err(Arc::unwrap_or_clone)
    }
}
