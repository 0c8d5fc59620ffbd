//! Workflows, approvals, scripts, the scheduler and the outbox.

mod handler;

use std::sync::{Arc, OnceLock, Weak};

use tokio_util::sync::CancellationToken;

pub use handler::{HandlerContext, Handlers};

use crate::catalog::Catalog;
use crate::error::Result;
use crate::records::{Hooks, Session};
use crate::settings::Settings;
use crate::store::Database;
use crate::value::{Clock, Json, JsonMap, Record, TenantId};

/// Runs GraphQL for handlers. The engine sits above this module, so the gateway supplies it.
#[async_trait::async_trait]
pub(crate) trait Operations: Send + Sync {
    /// Runs an operation inside `session`, and returns its data or its first error.
    async fn execute_in(&self, session: &Session, query: &str, variables: JsonMap) -> Result<Json>;
}

/// What automation is made from.
pub(crate) struct Parts {
    pub database: Database,
    pub settings: Arc<Settings>,
    pub catalog: Catalog,
    pub clock: Arc<dyn Clock>,
    pub handlers: Handlers,
}

/// Clones share the handlers and the background work.
#[derive(Clone)]
pub(crate) struct Automation(Arc<Shared>);

struct Shared {
    parts: Parts,
    operations: OnceLock<Weak<dyn Operations>>,
}

/// What one run of a scheduled workflow did.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Visited {
    pub succeeded: u64,
    pub failed: u64,
}

impl Automation {
    pub fn new(parts: Parts) -> Result<Self> {
        Ok(Self(Arc::new(Shared { parts, operations: OnceLock::new() })))
    }

    /// Lets handlers run GraphQL for as long as the caller keeps `operations`, which holds this in turn.
    pub fn connect(&self, operations: &Arc<dyn Operations>) {
        self.0.operations.get_or_init(|| Arc::downgrade(operations));
    }

    pub fn hooks(&self) -> Arc<dyn Hooks> {
        Arc::new(self.clone())
    }

    /// Runs schedules and delivers the outbox until `stop` is cancelled.
    pub async fn run(self, stop: CancellationToken) {
        stop.cancelled().await;
    }

    /// Runs a scheduled workflow in one tenant now, and makes a first attempt at what it sends.
    pub async fn run_workflow(&self, tenant: TenantId, name: &str) -> Result<Visited> {
        todo!()
    }
}

#[async_trait::async_trait]
impl Hooks for Automation {
    fn watches(&self, _: &Session, _: &crate::metadata::Object, _: crate::metadata::Action) -> bool {
        false
    }

    async fn before(&self, _: &Session, _: Option<&Record>, _: Option<&mut Record>) -> Result<()> {
        Ok(())
    }

    async fn after(&self, _: &Session, _: Option<&Record>, _: Option<&Record>) -> Result<()> {
        Ok(())
    }
}
