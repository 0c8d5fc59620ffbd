//! A caller's unit of work on one connection.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Hooks, Written};
use crate::access::Caller;
use crate::error::{Error, Result};
use crate::settings::Settings;
use crate::store::changes::{self, Event, Subject};
use crate::store::{Channel, Conn, Database, LockMode};
use crate::value::{Json, Record, RecordId};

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
        self.session(self.database.read(Some(caller.tenant.id)), caller)
    }

    /// Begins a transaction. A later statement fails with `Retry::StaleMetadata` if `caller` is out of date.
    pub async fn begin(&self, caller: Caller, intent: Intent) -> Result<Session> {
        let mode = match intent {
            Intent::Records => LockMode::Shared,
            Intent::Metadata => LockMode::Exclusive,
        };
        let conn = self.database.begin_fenced(caller.tenant.id, caller.tenant.schema_version, mode).await?;
        Ok(self.session(conn, caller))
    }

    /// A session on a connection that is already open, with no fence of its own.
    pub fn session(&self, conn: Conn, caller: Caller) -> Session {
        Session {
            conn,
            caller,
            settings: self.settings.clone(),
            database: self.database.clone(),
            hooks: self.hooks.clone(),
            chain: None,
            past: None,
            progress: Arc::default(),
        }
    }
}

/// Clones share the connection and the transaction.
#[derive(Clone)]
pub(crate) struct Session {
    pub conn: Conn,
    pub caller: Caller,
    pub settings: Arc<Settings>,
    pub database: Database,
    pub(super) hooks: Option<Arc<dyn Hooks>>,
    pub(super) chain: Option<Arc<[String]>>,
    pub(super) past: Option<Arc<Record>>,
    progress: Arc<Mutex<Progress>>,
}

/// What the clones of a session have done so far.
#[derive(Default)]
pub(super) struct Progress {
    /// The automation that has run for each record in this root field.
    pub fired: HashSet<(String, RecordId)>,
    /// The records that automation is working on, with the writes that it has yet to react to.
    pub held: HashMap<RecordId, VecDeque<Written>>,
    /// Records that lookups may point at already, and that must be created before the commit.
    pub promised: HashSet<RecordId>,
    /// Records on their way out, which a cycle of cascades must not visit again.
    pub deleting: HashSet<RecordId>,
    /// Counts batches written, which tells whether a hook wrote anything.
    pub writes: u64,
    /// The record that the last batch created, and `writes` as it then stood.
    pub just_created: Option<(RecordId, u64)>,
    pub changed_access: bool,
    after_commit: Vec<Box<dyn FnOnce() + Send>>,
}

impl Session {
    /// The same transaction and actor, with full rights in the tenant.
    pub fn elevated(&self) -> Self {
        self.acting_as(self.caller.elevated())
    }

    pub fn acting_as(&self, caller: Caller) -> Self {
        Self { caller, ..self.clone() }
    }

    /// Runs `action` once the transaction has committed, and never if it does not.
    pub fn after_commit(&self, action: impl FnOnce() + Send + 'static) {
        self.progress().after_commit.push(Box::new(action));
    }

    /// Adds a change to something other than a record to the audit log. `before` and `after` are objects
    /// without secrets; one is absent for a creation or a deletion.
    pub fn audit(&self, subject: Subject, key: &str, before: Option<Json>, after: Option<Json>) {
        let Caller { tenant, user, now, .. } = &self.caller;
        changes::log_event(&self.conn, tenant.id, *user, *now, &Event { subject, key, before, after });
    }

    /// Whether it has deactivated, reactivated or deleted a user, so that cached credentials are stale.
    pub fn changed_access(&self) -> bool {
        self.progress().changed_access
    }

    pub async fn commit(&self) -> Result<()> {
        if let Some(id) = self.progress().promised.iter().next() {
            return Err(Error::not_found(format!("Record {id} is referred to, but was never created")));
        }
        self.conn.commit().await?;
        if self.progress().writes > 0 {
            self.database.notify(Channel::Changes, Some(self.caller.tenant.id));
        }
        let actions = std::mem::take(&mut self.progress().after_commit);
        actions.into_iter().for_each(|action| action());
        Ok(())
    }

    pub(super) fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
