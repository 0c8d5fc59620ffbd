//! Writes datasets through the pipeline, in batches, in one transaction.

use super::cells::Calendar;
use super::dataset::Dataset;
use super::keys::{Entry, Key, Keys, Position};
use super::plan::{Planned, Planner, Verb};
use super::report::{BadRows, Counts, Fault, Summary};
use super::scan::Scan;
use super::table::Row;
use super::{DatasetDef, Mode};
use crate::access::Caller;
use crate::error::Result;
use crate::identity::Identity;
use crate::metadata::{Field, Files, Object};
use crate::records::{Input, Intent, Records, Session};
use crate::store::{Filter, Lock, LockMode, counters};
use crate::value::{FieldId, ObjectId, RecordId};

/// Told how many rows are done, and how many there are.
pub(crate) type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

const BATCH: usize = 1_000;

/// A load that changes this many records leaves the planner's statistics misleading.
const WORTH_ANALYZING: usize = 1_000;

pub(super) struct Job<'a> {
    /// In the order of loading.
    pub datasets: &'a [Dataset],
    pub declared: &'a [DatasetDef],
    /// Whether the datasets' objects are emptied first.
    pub reset: bool,
    pub dry_run: bool,
}

/// Loads rows into the tenant of `caller`, who has full rights there.
pub(crate) struct Loader<'a> {
    pub records: &'a Records,
    pub identity: &'a Identity,
    pub caller: Caller,
    /// The application's, which declare the datasets.
    pub files: &'a Files,
    pub progress: Progress<'a>,
}

struct Load<'a> {
    loader: &'a Loader<'a>,
    session: Session,
    planner: Planner<'a>,
    bad: BadRows,
}

pub(super) async fn run(loader: &Loader<'_>, job: Job<'_>) -> Result<Summary> {
    let (records, caller) = (loader.records, loader.caller.clone());
    let registry = caller.registry().clone();
    let calendar = Calendar { zone: caller.tenant.time_zone.clone(), now: caller.now };
    let planner =
        Planner { registry: &registry, keys: Keys::new(&registry, job.datasets, job.declared)?, calendar };
    let session = records.begin(caller, Intent::Records).await?;
    // Two loads at once would both create the rows that neither found.
    session.conn.lock(Lock::named("datasets", session.caller.tenant.id.0), LockMode::Exclusive);
    let mut load = Load { loader, session, planner, bad: BadRows::default() };
    let summary = Summary {
        datasets: load.all(&job).await?,
        notes: job.datasets.iter().flat_map(Dataset::notes).collect(),
    };
    if job.dry_run {
        load.session.conn.flush().await?;
        return Ok(summary);
    }
    load.session.commit().await?;
    if summary.changes() >= WORTH_ANALYZING
        && let Err(error) = records.database.analyze().await
    {
        tracing::warn!(%error, "the rows are loaded, but the planner's statistics are not up to date");
    }
    Ok(summary)
}

impl Load<'_> {
    async fn all(&mut self, job: &Job<'_>) -> Result<Vec<Counts>> {
        let start = |dataset: &Dataset| Counts {
            object: dataset.object.name.clone(),
            source: dataset.table.name.clone(),
            ..Counts::default()
        };
        let mut counts: Vec<Counts> = job.datasets.iter().map(start).collect();
        for (dataset, counts) in job.datasets.iter().zip(&mut counts).rev() {
            // Users stay: their keys and the last owner would go with them.
            if job.reset && dataset.object.id != ObjectId::USER {
                let ids = self.unmatched(&dataset.object).await?;
                counts.deleted += self.delete(dataset, ids).await?;
            }
        }
        self.index_stored().await?;
        for (number, dataset) in job.datasets.iter().enumerate() {
            // Before any row is written, or one with no number could be given that of a later row.
            for (field, highest) in self.planner.index(number, dataset)? {
                let Session { conn, caller, .. } = &self.session;
                counters::reserve(conn, caller.tenant.id, (dataset.object.id, field), highest, 0).await?;
            }
        }

        // Replaced records go first, to free their unique values, unless rows have yet to stop pointing at them.
        let is_target = |dataset: &Dataset| {
            job.datasets.iter().flat_map(Dataset::targets).any(|id| id == dataset.object.id)
        };
        let mut stale = Vec::new();
        for (number, dataset) in
            job.datasets.iter().enumerate().rev().filter(|(_, set)| set.mode == Mode::Replace)
        {
            let ids = self.unmatched(&dataset.object).await?;
            if is_target(dataset) {
                stale.push((number, dataset, ids));
            } else {
                counts[number].deleted += self.delete(dataset, ids).await?;
            }
        }

        let (mut done, total) = (0, job.datasets.iter().map(|dataset| dataset.survey.rows).sum());
        for ((number, dataset), counts) in job.datasets.iter().enumerate().zip(&mut counts) {
            let mut rows = dataset.table.rows()?.peekable();
            while rows.peek().is_some() {
                let batch = rows.by_ref().take(BATCH).collect::<Result<Vec<Row>>>()?;
                self.write(number, dataset, &batch, counts)
                    .await
                    .map_err(|error| error.at(&dataset.table.name))?;
                done += batch.len() as u64;
                (self.loader.progress)(done, total);
            }
        }
        std::mem::take(&mut self.bad).into_result()?;
        for (number, dataset, ids) in stale {
            counts[number].deleted += self.delete(dataset, ids).await?;
        }
        Ok(counts)
    }

    /// Files the stored records under their keys.
    async fn index_stored(&mut self) -> Result<()> {
        for (id, keyed) in self.planner.keys.objects.clone() {
            // Of an object that is replaced, only the rows of the load are left to point at.
            let links = keyed.links.iter().filter(|field| !keyed.replaced && field.id != FieldId::ID);
            let fields: Vec<&Field> = keyed.identities.iter().chain(links).map(AsRef::as_ref).collect();
            let mut scan = Scan::new(&self.session, self.planner.registry.object(id)?, &fields);
            while !fields.is_empty()
                && let Some(batch) = scan.next().await?
            {
                for (record, values) in batch {
                    let entry = Entry::new(record, Position::default());
                    for (index, (field, value)) in fields.iter().zip(&values).enumerate() {
                        if index >= keyed.identities.len() {
                            self.planner.keys.add_link(id, field, value, entry)?;
                        } else if !value.is_null() {
                            self.planner.keys.add(Key::Identity(id, field, value), entry)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The stored records that no row is matched to.
    async fn unmatched(&mut self, object: &Object) -> Result<Vec<RecordId>> {
        let (mut ids, mut scan) = (Vec::new(), Scan::new(&self.session, object, &[]));
        while let Some(batch) = scan.next().await? {
            for (id, _) in batch {
                ids.extend(self.planner.keys.get(Key::Kept(id))?.is_none().then_some(id));
            }
        }
        Ok(ids)
    }

    /// Newest first, since records mostly point at older ones.
    async fn delete(&mut self, dataset: &Dataset, ids: Vec<RecordId>) -> Result<usize> {
        let (session, object, mut deleted) = (self.session_for(dataset), &dataset.object, 0);
        for batch in ids.rchunks(BATCH) {
            // A cascade may have taken some of them.
            let left = session.records(object, &Filter::ids(batch.iter().copied()), None, BATCH).await?;
            let left: Vec<RecordId> = left.iter().map(|record| record.id).collect();
            let result = session.delete_rows(object, &left).await;
            result.map_err(|error| error.at(format_args!("Cannot delete `{}` records", object.name)))?;
            deleted += left.len();
        }
        Ok(deleted)
    }

    fn session_for(&self, dataset: &Dataset) -> Session {
        if dataset.run_automation { self.session.clone() } else { self.session.without_hooks() }
    }

    async fn write(
        &mut self,
        number: usize,
        dataset: &Dataset,
        batch: &[Row],
        counts: &mut Counts,
    ) -> Result<()> {
        let session = self.session_for(dataset);
        session.start_root_field();
        let mut plans = Vec::with_capacity(batch.len());
        for row in batch {
            let mut planned = self.planner.decide(number, dataset, row)?;
            if planned.verb != Verb::Skip || !planned.faults.is_empty() {
                self.planner.read(number, dataset, row, &mut planned)?;
            }
            session.promise(planned.forward.drain(..));
            if let (Verb::Create(id), false) = (planned.verb, planned.faults.is_empty()) {
                // Nothing will be committed now, and the rows that point at this one are not at fault.
                session.promise([id]);
            }
            plans.push(planned);
        }

        // Updates go first, since one may give up a unique value that a new row takes.
        let (creates, updates) = (take(&mut plans, true), take(&mut plans, false));
        session.promise(creates.1.iter().map(|(id, _)| *id));
        let updated = session.update_rows(&dataset.object, updates.1).await?;
        let created = session.create_rows(&dataset.object, creates.1).await?;
        counts.created += created.changed;
        counts.updated += updated.changed;
        counts.skipped += batch.len().saturating_sub(created.changed + updated.changed);
        for (places, failures) in [(updates.0, updated.failures), (creates.0, created.failures)] {
            for (index, error) in failures {
                let place = places[index];
                plans[place].faults.extend(Fault::all_in(&error, dataset, &batch[place]));
            }
        }

        for (row, planned) in batch.iter().zip(&plans) {
            self.bad.add(dataset, row, &planned.faults);
        }
        if self.bad.count > 0 {
            return Ok(());
        }
        for planned in &plans {
            let (Verb::Create(user) | Verb::Update(user)) = planned.verb else { continue };
            for role in &planned.roles {
                self.loader.identity.assign_role(&session, user, role).await?;
            }
        }
        Ok(())
    }
}

/// The inputs of the good creates or updates, and their places in the batch.
fn take(plans: &mut [Planned], creates: bool) -> (Vec<usize>, Vec<(RecordId, Input)>) {
    let good = plans.iter_mut().enumerate().filter(|(_, planned)| planned.faults.is_empty());
    good.filter_map(|(place, planned)| match (planned.verb, creates) {
        (Verb::Create(id), true) | (Verb::Update(id), false) => {
            Some((place, (id, Input { values: std::mem::take(&mut planned.values), ..Input::default() })))
        }
        _ => None,
    })
    .unzip()
}
