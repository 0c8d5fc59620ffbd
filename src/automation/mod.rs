//! Workflows, approvals, triggers and custom actions, with the scheduler and the outbox behind them.
//!
//! The write pipeline calls in through `hooks`. Whatever leaves the process is written to the outbox in the
//! same transaction, and sent after the commit by whichever gateway gets to it first.

mod actions;
pub(crate) mod approvals;
mod background;
pub(crate) mod custom;
mod escape;
mod fetch;
mod handler;
mod hooks;
mod invoke;
mod outbox;
mod run;
mod scheduler;
mod telemetry;
mod workflows;

use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use futures_util::future::BoxFuture;
use tokio_util::task::AbortOnDropHandle;
use tracing::Instrument;

pub use handler::HandlerContext;
pub(crate) use handler::Handlers;

use self::outbox::Transports;
use crate::access::Caller;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::metadata::Object;
use crate::records::{Hooks, Records, Session};
use crate::settings::Settings;
use crate::store::select::RowLock;
use crate::store::{Database, Filter};
use crate::value::{Clock, Json, JsonMap, Record, RecordId};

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

/// Clones share the handlers and the connections.
#[derive(Clone)]
pub(crate) struct Automation {
    parts: Arc<Parts>,
    transports: Arc<Transports>,
    operations: Arc<OnceLock<Weak<dyn Operations>>>,
}

impl Automation {
    /// Fails if the settings for email or TLS cannot be used.
    pub fn new(parts: Parts) -> Result<Self> {
        let transports = Arc::new(Transports::new(&parts.settings)?);
        Ok(Self { parts: Arc::new(parts), transports, operations: Arc::default() })
    }

    /// Lets handlers run GraphQL for as long as the caller keeps `operations`, which holds this in turn.
    pub fn connect(&self, operations: &Arc<dyn Operations>) {
        self.operations.get_or_init(|| Arc::downgrade(operations));
    }

    pub fn hooks(&self) -> Arc<dyn Hooks> {
        Arc::new(self.clone())
    }

    fn records(&self) -> Records {
        let Parts { database, settings, .. } = &*self.parts;
        Records { database: database.clone(), settings: settings.clone(), hooks: Some(self.hooks()) }
    }

    /// In microseconds, as the system tables keep times.
    fn now(&self) -> i64 {
        self.parts.clock.timestamp().as_microsecond()
    }

    /// Runs `work` in a transaction of its own, whose writes set off automation in turn.
    async fn transact<'a, T: Send>(
        &self,
        caller: &Caller,
        work: impl Fn(Session) -> BoxFuture<'a, Result<T>> + Sync,
    ) -> Result<T> {
        self.parts.catalog.transact(&self.records(), caller, work).await
    }
}

/// Runs `work` as a task of its own. Automation sets off more automation, and would otherwise pile all its
/// levels on one stack. Dropping the future still cancels the work.
async fn on_fresh_stack<T: Send + 'static>(work: BoxFuture<'static, Result<T>>) -> Result<T> {
    AbortOnDropHandle::new(tokio::spawn(work.in_current_span())).await.map_err(Error::internal)?
}

/// A whole record, whatever the caller may see of it.
async fn load(session: &Session, object: &Object, id: RecordId, lock: RowLock) -> Result<Option<Record>> {
    Ok(session.lock(object, &Filter::ids([id]), lock).await?.pop())
}

/// The time `wait` after `now`, in microseconds.
fn later(now: i64, wait: Duration) -> i64 {
    now.saturating_add(i64::try_from(wait.as_micros()).unwrap_or(i64::MAX))
}
