//! Plans, kept under the content of their shape and the text of their operation.

use std::sync::Arc;

use moka::policy::EvictionPolicy;
use moka::sync::Cache;

use super::{Plan, parse, select, switch_values};
use crate::access::Shape;
use crate::error::Error;
use crate::graphql::response::Refusal;
use crate::graphql::{Request, Schemas};
use crate::settings::Settings;
use crate::value::{Fingerprint, JsonMap};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    shape: Fingerprint,
    query: Arc<str>,
    operation: Option<String>,
    /// None for an operation's first plan, which tells what its switches are.
    switches: Option<String>,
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
    cache: Cache<Key, Arc<Plan>>,
}

impl Plans {
    pub fn new(schemas: Arc<Schemas>, settings: Arc<Settings>) -> Self {
        let cache = Cache::builder()
            .max_capacity(settings.cache.plan_bytes)
            .eviction_policy(EvictionPolicy::lru())
            .weigher(|key: &Key, plan: &Arc<Plan>| {
                u32::try_from(key.query.len() + plan.bytes).unwrap_or(u32::MAX)
            })
            .build();
        Self { schemas, settings, cache }
    }

    pub async fn prepare(&self, shape: &Arc<Shape>, request: &Request) -> Result<Prepared, Refusal> {
        let mut key = Key {
            shape: shape.fingerprint(),
            query: request.query.clone(),
            operation: request.operation_name.clone(),
            switches: None,
        };
        if let Some(plan) = self.cache.get(&key) {
            let variables = plan.variables.coerce(&request.variables, &self.settings.limits)?;
            let (switches, planned_for) = &plan.switches;
            let wanted = switch_values(switches, &variables);
            if wanted == *planned_for {
                return Ok(Prepared { plan, variables });
            }
            key.switches = Some(wanted);
            if let Some(plan) = self.cache.get(&key) {
                return Ok(Prepared { plan, variables });
            }
        }
        let prepared = self.plan(shape.clone(), request.clone()).await?;
        self.cache.insert(key, prepared.plan.clone());
        Ok(prepared)
    }

    /// Runs off the async threads, since a large schema or operation takes milliseconds.
    async fn plan(&self, shape: Arc<Shape>, request: Request) -> Result<Prepared, Refusal> {
        metrics::counter!("plinth_plans_built_total").increment(1);
        let (schemas, settings) = (self.schemas.clone(), self.settings.clone());
        let (span, subscriber) = (tracing::Span::current(), tracing::dispatcher::get_default(Clone::clone));
        let plan = move || {
            let document = parse::parse(&request.query, &settings.limits)?;
            select::plan(&*schemas.get(&shape)?, &shape, &settings, &document, &request)
        };
        let traced = move || tracing::dispatcher::with_default(&subscriber, || span.in_scope(plan));
        tokio::task::spawn_blocking(traced).await.map_err(Error::internal)?
    }
}
