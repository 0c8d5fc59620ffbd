//! Plans, kept under the content of their shape and the text of their operation.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};

use moka::policy::EvictionPolicy;
use moka::sync::Cache;
use tokio::sync::Semaphore;

use super::{Plan, compile, switch_values};
use crate::access::Shape;
use crate::error::Error;
use crate::graphql::response::Refusal;
use crate::graphql::{Request, Schemas};
use crate::metadata::Registry;
use crate::settings::Settings;
use crate::value::{Fingerprint, JsonMap, weight};

/// A plan with no fields, with its key and its place in the cache.
const ENTRY_BYTES: usize = 800;

/// How many plans are made between two sweeps for those whose registry is gone.
const SWEEP_INTERVAL: usize = 256;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    shape: Fingerprint,
    query: Arc<str>,
    operation: Option<String>,
    /// None for an operation's first plan, which tells what its switches are.
    switches: Option<String>,
}

#[derive(Clone)]
struct Kept {
    plan: Arc<Plan>,
    /// A plan holds objects of its registry, which its weight leaves out. So it must not long outlive that.
    registry: Weak<Registry>,
}

/// A plan with one request's variables.
#[derive(Clone)]
pub(in crate::graphql) struct Prepared {
    pub plan: Arc<Plan>,
    pub variables: JsonMap,
}

/// Plans hold no schema, so a tenant whose operations are planned needs none in memory.
pub(in crate::graphql) struct Plans {
    schemas: Arc<Schemas>,
    settings: Arc<Settings>,
    cache: Cache<Key, Kept>,
    made: AtomicUsize,
    /// More planning at once than there are processors would only take more memory.
    turns: Arc<Semaphore>,
    /// The same for plans whose schema has to be built first, which would keep the others waiting.
    slow_turns: Arc<Semaphore>,
}

impl Plans {
    pub fn new(schemas: Arc<Schemas>, settings: Arc<Settings>) -> Self {
        let capacity = settings.cache.plan_bytes;
        let cache = Cache::builder()
            .max_capacity(capacity)
            .eviction_policy(EvictionPolicy::lru())
            .weigher(move |key: &Key, kept: &Kept| {
                // A plan's switches are held twice, here and in the key.
                weight(
                    ENTRY_BYTES + key.query.len() + 2 * kept.plan.switches.1.len() + kept.plan.bytes,
                    capacity,
                )
            })
            .build();
        let turns = || Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get)));
        Self { schemas, settings, cache, made: AtomicUsize::new(0), turns: turns(), slow_turns: turns() }
    }

    pub async fn prepare(&self, shape: &Arc<Shape>, request: &Request) -> Result<Prepared, Refusal> {
        let mut key = Key {
            shape: shape.fingerprint(),
            query: request.query.clone(),
            operation: request.operation_name.clone(),
            switches: None,
        };
        if let Some(Kept { plan, .. }) = self.cache.get(&key) {
            let variables = plan.variables.coerce(&request.variables, &self.settings.limits)?;
            let (switches, planned_for) = &plan.switches;
            let wanted = switch_values(switches, &variables);
            if wanted == *planned_for {
                return Ok(Prepared { plan, variables });
            }
            key.switches = Some(wanted);
            if let Some(Kept { plan, .. }) = self.cache.get(&key) {
                return Ok(Prepared { plan, variables });
            }
        }
        let prepared = self.plan(shape.clone(), request.clone()).await?;
        self.keep(key, Kept { plan: prepared.plan.clone(), registry: Arc::downgrade(shape.registry()) });
        Ok(prepared)
    }

    fn keep(&self, key: Key, kept: Kept) {
        self.cache.insert(key, kept);
        if self.made.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP_INTERVAL) {
            for (key, _) in self.cache.iter().filter(|(_, kept)| kept.registry.strong_count() == 0) {
                self.cache.invalidate(&*key);
            }
        }
        self.cache.run_pending_tasks();
        metrics::gauge!("plinth_cache_bytes", "cache" => "plans").set(self.cache.weighted_size() as f64);
    }

    /// Runs off the async threads, since a large schema or operation takes milliseconds.
    async fn plan(&self, shape: Arc<Shape>, request: Request) -> Result<Prepared, Refusal> {
        metrics::counter!("plinth_plans_built_total").increment(1);
        let turns = if self.schemas.has(&shape) { &self.turns } else { &self.slow_turns };
        let turn = turns.clone().acquire_owned().await.map_err(Error::internal)?;
        let (schemas, settings) = (self.schemas.clone(), self.settings.clone());
        let (span, subscriber) = (tracing::Span::current(), tracing::dispatcher::get_default(Clone::clone));
        let plan = move || compile(&schemas, &shape, &settings, &request);
        let traced = move || {
            let _turn = turn;
            tracing::dispatcher::with_default(&subscriber, || span.in_scope(plan))
        };
        tokio::task::spawn_blocking(traced).await.map_err(Error::internal)?
    }
}
