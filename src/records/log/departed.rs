//! A past state may point at a record that has since been deleted. Read as null, that parent would pass a rule
//! such as `project.stage != "secret"`, so the state is judged with the parent as it last was, from the log.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Result;
use crate::records::Session;
use crate::store::changes;
use crate::store::write::permits;
use crate::value::{ObjectId, Record, RecordId};

/// As far as an expression can follow lookups. A chain of deleted records may be of any length.
const GENERATIONS: usize = 9;

/// Deleted records as they last were. None where the log has forgotten one, or one that it pointed at.
#[derive(Default)]
pub(super) struct Departed(BTreeMap<RecordId, Option<Record>>);

impl Departed {
    /// Whether the record points at one that cannot be known, among those of the objects that are `followed`.
    pub fn leave_in_doubt(&self, record: &Record, followed: impl Fn(ObjectId) -> bool) -> bool {
        targets(record).any(|id| followed(id.object()) && matches!(self.0.get(&id), Some(None)))
    }

    fn forget_the_doubtful(&mut self) {
        loop {
            let known = self.0.values().flatten();
            let doubtful: Vec<_> =
                known.filter(|it| self.leave_in_doubt(it, |_| true)).map(|it| it.id).collect();
            if doubtful.is_empty() {
                return;
            }
            self.0.extend(doubtful.into_iter().map(|id| (id, None)));
        }
    }
}

impl Session {
    /// The answer of `ask`, given the deleted records that lookups to the `followed` objects lead to.
    pub(super) async fn with_departed<Answer, Asked: Future<Output = Result<Answer>>>(
        &self,
        records: &[&Record],
        followed: impl Fn(ObjectId) -> bool,
        ask: impl Fn(Vec<Record>) -> Asked,
    ) -> Result<(Answer, Departed)> {
        let parents: BTreeSet<RecordId> =
            records.iter().flat_map(|record| targets(record)).filter(|id| followed(id.object())).collect();
        let mut departed = Departed::default();
        // Looking afterwards also finds a parent that was deleted while the question was on its way.
        loop {
            let answer = ask(departed.0.values().flatten().cloned().collect()).await?;
            let known = departed.0.len();
            self.find_departed(parents.clone(), &mut departed).await?;
            if departed.0.len() == known {
                return Ok((answer, departed));
            }
            departed.forget_the_doubtful();
        }
    }

    /// Adds those of `wanted` that are gone, those that they pointed at in turn, and so on.
    async fn find_departed(&self, mut wanted: BTreeSet<RecordId>, departed: &mut Departed) -> Result<()> {
        for _ in 0..GENERATIONS {
            let unknown = wanted.iter().copied().filter(|id| !departed.0.contains_key(id)).collect();
            let gone = self.absent(unknown).await?;
            if !gone.is_empty() {
                departed.0.extend(gone.iter().map(|id| (*id, None)));
                for entry in changes::deletions(&self.conn, self.caller.tenant.id, &gone).await? {
                    let changes::About::Record { object, id, .. } = entry.about else { continue };
                    let [last, _] = entry.states(self.caller.registry().object(object)?);
                    departed.0.insert(id, last);
                }
            }
            wanted = wanted.iter().filter_map(|id| departed.0.get(id)?.as_ref()).flat_map(targets).collect();
        }
        Ok(())
    }

    /// Those of the records that are not in their tables, readable or not.
    async fn absent(&self, mut ids: Vec<RecordId>) -> Result<Vec<RecordId>> {
        ids.sort_by_key(|id| id.object());
        let mut absent = Vec::new();
        for ids in ids.chunk_by(|a, b| a.object() == b.object()) {
            let Some(object) = ids.first().and_then(|id| self.caller.registry().find(id.object())) else {
                continue;
            };
            let present = permits(&self.conn, &self.caller, object, ids, &[]).await?;
            absent.extend(ids.iter().filter(|id| !present.contains_key(id)));
        }
        Ok(absent)
    }
}

fn targets(record: &Record) -> impl Iterator<Item = RecordId> {
    record.values().filter(|(field, _)| !field.is_built_in()).filter_map(|(_, value)| value.as_id())
}
