//! A delete takes a parent away before subscribers hear what became of its children. Whether those had matched
//! is judged with the parent as it last was, which the log remembers.

use std::collections::{BTreeSet, HashSet};

use crate::error::Result;
use crate::metadata::Object;
use crate::records::Session;
use crate::store::{Filter, changes, select};
use crate::value::{Record, RecordId};

/// As far as an expression can follow lookups. A chain of deleted records may be of any length.
const GENERATIONS: usize = 9;

impl Session {
    /// Whether each record was readable and matched while its parents were there; false if none has gone.
    pub(super) async fn matched_with_parents(
        &self,
        object: &Object,
        records: &[&Record],
        filter: &Filter,
    ) -> Result<Vec<bool>> {
        let departed = self.departed(records).await?;
        if departed.is_empty() {
            return Ok(vec![false; records.len()]);
        }
        select::in_memory::matches(&self.conn, &self.caller, object, records, filter, &departed).await
    }

    /// The deleted records that these point at, those that they pointed at in turn, and so on.
    async fn departed(&self, records: &[&Record]) -> Result<Vec<Record>> {
        let (mut departed, mut asked) = (Vec::new(), HashSet::new());
        let mut wanted: BTreeSet<RecordId> = records.iter().copied().flat_map(targets).collect();
        for _ in 0..GENERATIONS {
            let ids: Vec<RecordId> =
                std::mem::take(&mut wanted).into_iter().filter(|id| asked.insert(*id)).collect();
            if ids.is_empty() {
                break;
            }
            for entry in changes::deletions(&self.conn, self.caller.tenant.id, &ids).await? {
                let changes::About::Record { object, .. } = entry.about else { continue };
                let Some(object) = self.caller.registry().find(object) else { continue };
                let [last, _] = entry.states(object);
                wanted.extend(last.iter().flat_map(targets));
                departed.extend(last);
            }
        }
        Ok(departed)
    }
}

/// Whether a change deletes the record or clears one of its lookups, as the delete of a parent does.
pub(super) fn loses_a_parent([before, after]: &[Option<Record>; 2]) -> bool {
    let Some(before) = before else { return false };
    let is_lost = |field| after.as_ref().is_none_or(|after| after.get(field).is_null());
    before.values().any(|(field, value)| !field.is_built_in() && value.as_id().is_some() && is_lost(field))
}

fn targets(record: &Record) -> impl Iterator<Item = RecordId> {
    record.values().filter(|(field, _)| !field.is_built_in()).filter_map(|(_, value)| value.as_id())
}
