//! The whole tenant's changes. Those of records are shown as far as the caller could read each state.

use std::collections::BTreeSet;

use super::Logged;
use crate::error::Result;
use crate::metadata::{Action, Capability};
use crate::records::Session;
use crate::store::changes::{self, About, Entry, Search};
use crate::store::seal::Seal;

/// The fewest entries to read at once when some turn out to be hidden.
pub(super) const SCAN: usize = 200;

impl Session {
    /// Up to `limit` changes, newest first.
    pub async fn audit_log(&self, mut search: Search, limit: usize, seal: Seal) -> Result<Vec<Logged>> {
        self.caller.require(Capability::ReadAudit)?;
        let (mut found, mut size) = (Vec::new(), limit);
        while found.len() < limit {
            let entries = changes::search(&self.conn, self.caller.tenant.id, search, size).await?;
            found.extend(self.describe(&entries, search, seal).await?);
            match entries.last() {
                Some(last) if entries.len() == size => search.before = last.id,
                _ => break,
            }
            size = size.max(SCAN);
        }
        found.truncate(limit);
        Ok(found)
    }

    async fn describe(&self, entries: &[Entry], search: Search, seal: Seal) -> Result<Vec<Logged>> {
        let (mut found, mut objects) = (self.administration(entries, seal).await?, BTreeSet::new());
        for entry in entries {
            if let About::Record { object, .. } = &entry.about {
                objects.insert(*object);
            }
        }
        let readable = objects.into_iter().filter(|object| self.caller.shape.allows(*object, Action::Read));
        let readable: Vec<_> = readable.filter_map(|object| self.caller.registry().find(object)).collect();
        for object in readable {
            let own: Vec<&Entry> =
                entries.iter().filter(|entry| entry.record_of(object.id).is_some()).collect();
            let mut states: Vec<_> = own.iter().map(|entry| entry.states(object)).collect();
            self.hide(object, states.as_flattened_mut()).await?;
            let visible =
                own.into_iter().zip(&states).filter(|(_, states)| states.iter().any(Option::is_some));
            found.extend(
                visible.filter_map(|(entry, states)| Logged::of_record(entry, object, states, entry.id)),
            );
        }
        // A hidden actor must not be found by asking for their changes.
        found.retain(|logged| search.actor.is_none() || logged.actor.is_some());
        found.sort_by_key(|logged| std::cmp::Reverse(logged.cursor));
        Ok(found)
    }
}
