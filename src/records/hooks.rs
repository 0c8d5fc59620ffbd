//! How automation takes part in a write, and what keeps it from running for ever.

use std::sync::Arc;

use super::Session;
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Action, Object};
use crate::value::{Record, RecordId};

/// How many workflows and triggers may set one another off.
const MAX_CHAIN: usize = 16;

/// `before` is None for a create, and `after` for a delete. The session is the writer's own; hooks may write
/// through it, or through [`Session::elevated`], and are then called again for those writes.
#[async_trait::async_trait]
pub(crate) trait Hooks: Send + Sync {
    /// Whether the other methods have anything to do. If not, many records are written as one batch.
    fn watches(&self, session: &Session, object: &Object, action: Action) -> bool;

    /// Runs after defaults and before validation. It may edit any stored field, readonly ones too.
    async fn before(
        &self,
        session: &Session,
        before: Option<&Record>,
        after: Option<&mut Record>,
    ) -> Result<()>;

    /// Runs once the record is stored. An update that changes nothing does not get this far.
    async fn after(&self, session: &Session, before: Option<&Record>, after: Option<&Record>) -> Result<()>;
}

impl Session {
    /// Starts a root mutation field: workflows that have fired may fire again.
    pub fn start_root_field(&self) {
        self.progress().fired.clear();
    }

    /// True the first time that it is asked about `name` and `record` within a root mutation field.
    pub fn first_time(&self, name: &str, record: RecordId) -> bool {
        self.progress().fired.insert((name.to_owned(), record))
    }

    /// Whether [`Self::first_time`] has been asked about `name` and `record`.
    pub fn has_fired(&self, name: &str, record: RecordId) -> bool {
        self.progress().fired.contains(&(name.to_owned(), record))
    }

    /// The session for the writes that `name` makes. Fails, naming the chain, if that grows too long.
    pub fn within(&self, name: &str) -> Result<Self> {
        let mut chain = self.chain().to_vec();
        chain.push(name.to_owned());
        if chain.len() > MAX_CHAIN {
            let message = format!("Automation went more than {MAX_CHAIN} levels deep: {}", chain.join(" → "));
            return Err(Error::new(ErrorCode::LimitExceeded, message).with("chain", chain));
        }
        Ok(self.with_chain(&chain))
    }

    /// This session as it would be after [`Self::within`] for each of these names.
    pub fn with_chain(&self, chain: &[String]) -> Self {
        let mut session = self.clone();
        session.chain = Some(chain.into());
        session
    }

    /// The names given to [`Self::within`] on the way to this session, outermost first.
    pub fn chain(&self) -> &[String] {
        self.chain.as_deref().unwrap_or_default()
    }

    /// The same transaction, with triggers and workflows left out.
    pub fn without_hooks(&self) -> Self {
        let mut quiet = self.clone();
        quiet.hooks = None;
        quiet
    }

    pub(super) fn hooks_on(&self, object: &Object, action: Action) -> Option<&Arc<dyn Hooks>> {
        self.hooks.as_ref().filter(|hooks| hooks.watches(self, object, action))
    }
}
