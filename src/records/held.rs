//! Lets automation deal with the writes to one record in turn, instead of each inside the one before.

use super::Session;
use crate::metadata::Action;
use crate::value::{Record, RecordId};

/// A write that automation has yet to react to.
pub(crate) struct Written {
    pub action: Action,
    /// As it was stored; for a delete, as it was.
    pub record: Record,
    /// None for a create.
    pub before: Option<Record>,
    /// The automation that led to it.
    pub chain: Vec<String>,
    /// Set if the record itself is as it was: what was written is a row that this approval process rolls up.
    pub rolled_up_by: Option<String>,
    writes: u64,
}

/// Collects the writes to a record until it is dropped.
pub(crate) struct Hold {
    pub session: Session,
    pub record: RecordId,
}

impl Written {
    /// Takes a write in the form that [`Hooks`](super::Hooks) get it.
    pub fn new(session: &Session, before: Option<&Record>, after: Option<&Record>) -> Option<Self> {
        let action = match (before, after) {
            (None, _) => Action::Create,
            (_, None) => Action::Delete,
            _ => Action::Update,
        };
        let (record, chain) = (after.or(before)?.clone(), session.chain().to_vec());
        Some(Self {
            action,
            record,
            before: before.cloned(),
            chain,
            rolled_up_by: None,
            writes: session.progress().writes,
        })
    }
}

impl Session {
    /// None if the record is held already.
    pub fn hold(&self, record: RecordId) -> Option<Hold> {
        let mut progress = self.progress();
        if progress.held.contains_key(&record) {
            return None;
        }
        progress.held.insert(record, Default::default());
        Some(Hold { session: self.elevated(), record })
    }

    /// Hands a write to whoever holds its record.
    pub fn queue(&self, written: Written) {
        if let Some(writes) = self.progress().held.get_mut(&written.record.id) {
            writes.push_back(written);
        }
    }
}

impl Hold {
    /// The oldest write that is waiting.
    pub fn next(&self) -> Option<Written> {
        self.session.progress().held.get_mut(&self.record)?.pop_front()
    }

    /// Whether anything has been written since, so that `written` may no longer show the record as it is.
    pub fn is_past(&self, written: &Written) -> bool {
        self.session.progress().writes != written.writes
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.session.progress().held.remove(&self.record);
    }
}
