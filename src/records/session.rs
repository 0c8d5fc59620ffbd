//! A caller's unit of work on one connection.

use std::sync::Arc;

use crate::access::Caller;
use crate::error::Result;
use crate::settings::Settings;
use crate::store::{Conn, Database};
use crate::value::Record;

/// Opens sessions. Clones share the database and the hooks.
#[derive(Clone)]
pub(crate) struct Records {
    pub database: Database,
    pub settings: Arc<Settings>,
    /// None leaves triggers and workflows out, as datasets do by default.
    pub hooks: Option<Arc<dyn Hooks>>,
}

/// What a transaction will change. Changes to metadata wait for the tenant's other writers, and hold them off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Intent {
    Records,
    Metadata,
}

impl Records {
    pub fn read(&self, caller: Caller) -> Session {
        todo!()
    }

    /// Begins a transaction. A later statement fails with `Retry::StaleMetadata` if `caller` is out of date.
    pub async fn begin(&self, caller: Caller, intent: Intent) -> Result<Session> {
        todo!()
    }
}

/// Clones share the connection and the transaction.
#[derive(Clone)]
pub(crate) struct Session {
    pub conn: Conn,
    pub caller: Caller,
    pub settings: Arc<Settings>,
}

impl Session {
    /// The same transaction and actor, with full rights in the tenant.
    pub fn elevated(&self) -> Self {
        self.acting_as(self.caller.elevated())
    }

    pub fn acting_as(&self, caller: Caller) -> Self {
        Self { caller, ..self.clone() }
    }

    /// Starts a root mutation field: workflows that have fired may fire again.
    pub fn start_root_field(&self) {
        todo!()
    }

    /// Runs `action` once the transaction has committed, and never if it does not.
    pub fn after_commit(&self, action: impl FnOnce() + Send + 'static) {
        todo!()
    }

    /// Writes the change log and commits.
    pub async fn commit(&self) -> Result<()> {
        todo!()
    }
}

/// How automation takes part in a write. `before` is None for a create, and `after` for a delete.
#[async_trait::async_trait]
pub(crate) trait Hooks: Send + Sync {
    /// Runs after defaults and before validation, and may edit the record.
    async fn before(
        &self,
        session: &Session,
        before: Option<&Record>,
        after: Option<&mut Record>,
    ) -> Result<()>;

    /// Runs once the record is stored.
    async fn after(&self, session: &Session, before: Option<&Record>, after: Option<&Record>) -> Result<()>;
}
