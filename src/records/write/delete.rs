//! Deletes, and what they do to the records that point at the deleted ones.
//!
//! All that a delete cascades to is found and locked first, so a restriction counts only if it comes from a
//! record that stays. The locks wait for transactions that are linking to these records, and hold off new ones.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use super::Input;
use super::lists::pointing_at;
use super::permit::{self, Permits};
use super::pipeline::{BATCH, Row, Write};
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Action, Field, Object, OnDelete, Registry};
use crate::records::Session;
use crate::store::Filter;
use crate::store::select::{self, RowLock};
use crate::store::write::Change;
use crate::value::{ObjectId, Record, RecordId, Value};

/// Records of one object that are to go, in id order.
struct Doomed<'a> {
    object: &'a Object,
    records: Vec<Record>,
}

impl Doomed<'_> {
    fn referred_by(&self, field: &Field) -> Filter {
        pointing_at(field.id, self.records.iter().map(|record| record.id))
    }

    /// Locks the records whose `field` points at these.
    async fn referrers(
        &self,
        session: &Session,
        object: &Object,
        field: &Field,
        lock: RowLock,
    ) -> Result<Vec<Record>> {
        let mut found = session.lock(object, &self.referred_by(field), lock).await?;
        // One may have been pointed elsewhere while its lock was awaited, which the side table does not show.
        found.retain(|record| record.get(field.id).as_id().and_then(|id| find(&self.records, id)).is_some());
        Ok(found)
    }
}

/// Marks records as on their way out, until the delete ends in any way.
struct Marks<'a> {
    session: &'a Session,
    ids: Vec<RecordId>,
}

impl Marks<'_> {
    /// Keeps only the records that were not marked yet.
    fn claim(&mut self, mut records: Vec<Record>) -> Vec<Record> {
        let mut progress = self.session.progress();
        records.retain(|record| progress.deleting.insert(record.id));
        self.ids.extend(records.iter().map(|record| record.id));
        records
    }
}

impl Drop for Marks<'_> {
    fn drop(&mut self) {
        let mut progress = self.session.progress();
        for id in &self.ids {
            progress.deleting.remove(id);
        }
    }
}

impl Session {
    /// Whether a delete that is under way will take the record.
    pub fn is_deleting(&self, record: RecordId) -> bool {
        self.progress().deleting.contains(&record)
    }

    pub(super) async fn delete_all(
        &self,
        object: &Object,
        ids: &[RecordId],
        if_version: Option<i64>,
    ) -> Result<()> {
        let ids: Vec<RecordId> = ids.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
        if ids.is_empty() {
            return Ok(());
        }
        permit::object(&self.caller, object, Action::Delete)?;
        let records = self.lock(object, &Filter::ids(ids.iter().copied()), RowLock::Delete).await?;
        let permits = Permits::ask(self, object, Action::Delete, &ids, &[], true).await?;
        for id in &ids {
            // In the order of the ids, so that a hidden record fails exactly where a missing one would.
            let record = find(&records, *id).ok_or_else(|| permit::not_found(object))?;
            permits.check_before(*id, &[])?;
            permit::version(record, if_version)?;
        }

        let mut marks = Marks { session: self, ids: Vec::new() };
        let all = self.cascade(Doomed { object, records: marks.claim(records) }, &mut marks).await?;
        for doomed in &all {
            self.restrict(doomed).await?;
        }
        for doomed in &all {
            self.set_null(doomed).await?;
        }
        for doomed in all.iter().rev() {
            for records in doomed.records.chunks(BATCH) {
                self.store(doomed.object, &records.iter().map(Change::Delete).collect::<Vec<_>>()).await?;
            }
        }
        for doomed in &all {
            if let Some(hooks) = self.hooks_on(doomed.object, Action::Delete) {
                for record in &doomed.records {
                    self.discreetly(doomed.object, record, hooks.after(self, Some(record), None).await)
                        .await?;
                }
            }
        }
        Ok(())
    }

    /// Finds all that goes with `first`, and runs the before-hooks of each record as it is found.
    async fn cascade<'a>(&'a self, first: Doomed<'a>, marks: &mut Marks<'_>) -> Result<Vec<Doomed<'a>>> {
        let (mut waiting, mut all) = (VecDeque::from([first]), Vec::new());
        while let Some(doomed) = waiting.pop_front() {
            if doomed.records.is_empty() {
                continue;
            }
            if let Some(hooks) = self.hooks_on(doomed.object, Action::Delete) {
                for record in &doomed.records {
                    match hooks.before(self, Some(record), None).await {
                        Err(error) if !all.is_empty() && is_lasting_conflict(&error) => {
                            return Err(in_the_way());
                        }
                        hooked => self.discreetly(doomed.object, record, hooked).await?,
                    }
                }
            }
            for (object, field) in lookups(self.caller.registry(), doomed.object.id, OnDelete::Cascade) {
                let found = doomed.referrers(self, object, field, RowLock::Delete).await?;
                waiting.push_back(Doomed { object, records: marks.claim(found) });
            }
            all.push(doomed);
        }
        Ok(all)
    }

    /// A hook's reason for refusing may tell of its record, so it is given only if the caller can read that.
    async fn discreetly(&self, object: &Object, record: &Record, hooked: Result<()>) -> Result<()> {
        let refused = hooked.as_ref().is_err_and(|error| error.code() == ErrorCode::ValidationFailed);
        if refused && self.matches(object, &[record], &Filter::EVERYTHING).await? != [true] {
            return Err(in_the_way());
        }
        hooked
    }

    async fn restrict(&self, doomed: &Doomed<'_>) -> Result<()> {
        let system = self.caller.elevated();
        for (object, field) in lookups(self.caller.registry(), doomed.object.id, OnDelete::Restrict) {
            let filter = self.staying(object, doomed.referred_by(field));
            if !select::records(&self.conn, &system, object, &filter, None, Some(1), RowLock::None)
                .await?
                .is_empty()
            {
                // Only operators see a cause.
                let cause = format!("`{}.{}` points at it", object.name, field.name);
                return Err(in_the_way().caused_by(cause));
            }
        }
        Ok(())
    }

    /// An update like any other, except that it answers only to the rules that read the lookup: a record that
    /// has become invalid for another reason does not block the delete.
    async fn set_null(&self, doomed: &Doomed<'_>) -> Result<()> {
        let system = self.elevated();
        for (object, field) in lookups(self.caller.registry(), doomed.object.id, OnDelete::SetNull) {
            let mut found = doomed.referrers(self, object, field, RowLock::Update).await?;
            found.retain(|record| !self.is_deleting(record.id));
            let rows = found.iter().map(|record| Row::new(record.id, Input::of([(field.id, Value::Null)])));
            let rows: Vec<Row> = rows.collect();
            let mut write = Write::new(&system, object, Action::Update);
            write.rules.retain(|rule| rule.broken_when.reads().own.contains(&field.id));
            // These records may be hidden from the caller, and so is the reason why one refuses.
            match write.run(rows).await.and_then(|outcome| outcome.into_result(false)) {
                Err(error) if error.code() == ErrorCode::ValidationFailed || is_lasting_conflict(&error) => {
                    return Err(in_the_way());
                }
                other => other?,
            }
        }
        Ok(())
    }

    /// Narrows a filter to the records that are not being deleted.
    fn staying(&self, object: &Object, filter: Filter) -> Filter {
        let progress = self.progress();
        let going: Vec<RecordId> =
            progress.deleting.iter().copied().filter(|id| id.object() == object.id).collect();
        if going.is_empty() {
            return filter;
        }
        Filter::All(vec![filter, Filter::Not(Box::new(Filter::ids(going)))])
    }
}

fn find(records: &[Record], id: RecordId) -> Option<&Record> {
    records.get(records.binary_search_by_key(&id, |record| record.id).ok()?)
}

/// Such as a dependant that is locked for approval, which the caller would take for the record that they named.
fn is_lasting_conflict(error: &Error) -> bool {
    error.code() == ErrorCode::Conflict && error.retry().is_none()
}

fn in_the_way() -> Error {
    Error::conflict("The record cannot be deleted while others depend on it")
}

/// The lookups that can point at `target` and behave so. `created_by` and `updated_by` are history, and stay.
fn lookups(registry: &Registry, target: ObjectId, behaviour: OnDelete) -> Vec<(&Object, &Field)> {
    let chosen = |field: &&Arc<Field>| {
        let lookup = field.lookup.as_ref().filter(|_| !field.id.is_built_in() && field.formula().is_none());
        lookup.is_some_and(|lookup| lookup.on_delete == behaviour && lookup.targets.contains(&target))
    };
    let mut found = Vec::new();
    for object in registry.objects() {
        found.extend(object.fields.values().filter(chosen).map(|field| (&**object, &**field)));
    }
    found
}
