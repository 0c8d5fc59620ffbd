//! A record's own changes. The caller sees the past of the cells that they can see now.

use std::collections::HashMap;

use super::Logged;
use super::sight::Sight;
use crate::error::Result;
use crate::metadata::{Capability, Object};
use crate::records::Session;
use crate::store::changes::{self, Subject};
use crate::store::write::permits;
use crate::value::RecordId;

impl Session {
    /// Up to `limit` changes of each record, newest first, from below the cursor `before`.
    pub async fn history(
        &self,
        object: &Object,
        ids: &[RecordId],
        before: i64,
        limit: usize,
    ) -> Result<HashMap<RecordId, Vec<Logged>>> {
        let sight = Sight::new(&self.caller.shape, object);
        let mut answers = HashMap::new();
        if !sight.rules.is_empty() {
            answers = permits(&self.conn, &self.caller, object, ids, &sight.rules).await?;
        }

        let mut found: HashMap<RecordId, Vec<Logged>> = HashMap::new();
        let mut rounds = vec![(ids.to_vec(), before, limit)];
        while let Some((ids, before, size)) = rounds.pop() {
            let sizes = (size, self.max_rows());
            let entries = changes::history(&self.conn, self.caller.tenant.id, &ids, before, sizes).await?;
            self.check_count(entries.len())?;
            let mut reached: HashMap<RecordId, (usize, i64)> = HashMap::new();
            for entry in &entries {
                let Some((id, version)) = entry.record_of(object.id) else { continue };
                let read = reached.entry(id).or_default();
                *read = (read.0 + 1, version);
                let answers = answers.get(&id).map(Vec::as_slice).unwrap_or_default();
                let states = entry.states(object).map(|state| sight.apply(state?, answers));
                let shown = found.entry(id).or_default();
                if shown.len() < limit && states.iter().any(Option::is_some) {
                    shown.extend(Logged::of_record(entry, object, &states, version));
                }
            }
            // Changes to hidden fields are left out, so a record may need more entries to fill its page.
            for (id, (read, version)) in reached {
                if read == size && found.get(&id).is_none_or(|shown| shown.len() < limit) {
                    rounds.push((vec![id], version, limit.max(super::audit::SCAN)));
                }
            }
        }
        Ok(found)
    }

    /// Removes every trace of a record's values from the log, and says how many changes that was.
    pub async fn erase_history(&self, record: RecordId) -> Result<u64> {
        self.caller.require(Capability::ManageAccess)?;
        let erased = changes::erase(&self.conn, self.caller.tenant.id, record).await?;
        if erased > 0 {
            self.audit(
                Subject::History,
                &record.to_string(),
                Some(serde_json::json!({ "changes": erased })),
                None,
            );
        }
        Ok(erased)
    }
}
