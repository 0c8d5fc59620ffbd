//! Decides which workflows and approval processes a write sets off.

use std::collections::BTreeSet;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use super::run::Run;
use super::{Automation, load};
use crate::error::Result;
use crate::metadata::{Action, Firing, Object, Process, Workflow};
use crate::records::{Hold, Session, Subject, Written};
use crate::store::select::RowLock;
use crate::value::{FieldId, Record, RecordId};

/// A process that must look at the record again, with the write that concerns it.
struct Review {
    process: Arc<Process>,
    before: Option<Record>,
    chain: Vec<String>,
}

impl Automation {
    /// Reacts to each write to the held record, those that the reactions make included. Approvals come last,
    /// so that what is submitted is the record as the workflows leave it.
    pub(super) async fn settle(&self, hold: Hold) -> Result<()> {
        let registry = hold.session.caller.registry();
        let object = registry.object(hold.record.object())?;
        let mut reviews: Vec<Review> = Vec::new();
        loop {
            while let Some(written) = hold.next() {
                if written.rolled_up_by.is_none() {
                    self.fire_workflows(&hold, object, &written).await?;
                    self.review_parents(&hold.session, &written).await?;
                }
                for process in registry.automation().processes_on(object.id) {
                    let known = reviews.iter().any(|review| Arc::ptr_eq(&review.process, process));
                    if !known && concerns(&hold.session, object, process, &written).await? {
                        let (before, chain) = (written.before.clone(), written.chain.clone());
                        reviews.push(Review { process: process.clone(), before, chain });
                    }
                }
            }
            if reviews.is_empty() {
                return Ok(());
            }
            let Review { process, before, chain } = reviews.remove(0);
            self.review(&hold.session.with_chain(&chain), &process, hold.record, before).await?;
        }
    }

    /// Without the hold, automation further out has the record, and settles it.
    pub(super) async fn settle_if_held(&self, hold: Option<Hold>) -> Result<()> {
        match hold {
            Some(hold) => self.settle(hold).await,
            None => Ok(()),
        }
    }

    /// Tells each process that rolls the written row up about the parents that it had and has.
    fn review_parents<'a>(&'a self, session: &'a Session, written: &'a Written) -> BoxFuture<'a, Result<()>> {
        let (registry, session) = (session.caller.registry(), session.with_chain(&written.chain));
        async move {
            for process in registry.automation().processes.iter().filter(|process| process.heading.active) {
                let object = registry.object(process.heading.object)?;
                for id in
                    affected_parents(process, written).into_iter().filter(|id| !session.is_deleting(*id))
                {
                    let parent = load(&session, object, id, RowLock::Update).await?;
                    let Some(mut notice) = Written::new(&session, parent.as_ref(), parent.as_ref()) else {
                        continue;
                    };
                    notice.rolled_up_by = Some(process.heading.name.clone());
                    let hold = session.hold(id);
                    session.queue(notice);
                    self.settle_if_held(hold).await?;
                }
            }
            Ok(())
        }
        .boxed()
    }

    async fn fire_workflows(&self, hold: &Hold, object: &Object, written: &Written) -> Result<()> {
        let session = hold.session.with_chain(&written.chain);
        for workflow in &session.caller.registry().automation().workflows {
            let name = &workflow.heading.name;
            if workflow.heading.object != object.id
                || session.has_fired(name, hold.record)
                || !sets_off(&session, object, workflow, written).await?
            {
                continue;
            }
            let record = match written.action != Action::Delete && hold.is_past(written) {
                true => load(&session, object, hold.record, RowLock::None).await?,
                false => Some(written.record.clone()),
            };
            let Some(record) = record else { break };
            let mut run = Run::new(self, &session, &workflow.heading, record, written.before.clone())?;
            run.deleted = written.action == Action::Delete;
            if run.holds(workflow.heading.condition.as_deref()).await?
                && session.first_time(name, hold.record)
            {
                run.perform(&workflow.actions).await?;
            }
        }
        Ok(())
    }
}

fn affected_parents(process: &Process, written: &Written) -> BTreeSet<RecordId> {
    let Written { action, record, before, .. } = written;
    let differs =
        |field: &FieldId| before.as_ref().is_some_and(|before| before.get(*field) != record.get(*field));
    let rows = process.rolled_up.iter().filter(|rows| rows.object == record.id.object());
    let links = rows
        .filter(|rows| *action != Action::Update || rows.fields.iter().any(differs))
        .flat_map(|rows| &rows.links);
    let parents =
        links.flat_map(|link| before.iter().chain([record]).filter_map(|version| version.get(*link).as_id()));
    parents.filter(|id| id.object() == process.heading.object).collect()
}

async fn sets_off(
    session: &Session,
    object: &Object,
    workflow: &Workflow,
    written: &Written,
) -> Result<bool> {
    match &workflow.firing {
        _ if !workflow.writes().contains(&written.action) => Ok(false),
        Firing::Change(fields) => changes(session, object, fields, written).await,
        Firing::On(_) | Firing::Scheduled(_) => Ok(true),
    }
}

async fn concerns(session: &Session, object: &Object, process: &Process, written: &Written) -> Result<bool> {
    match written.action {
        Action::Delete => Ok(true),
        _ if written.chain.last() == Some(&process.heading.name) => Ok(false),
        _ if written.rolled_up_by.is_some() => {
            Ok(written.rolled_up_by.as_ref() == Some(&process.heading.name))
        }
        Action::Create => Ok(!process.watched.is_empty()),
        _ => changes(session, object, &process.watched, written).await,
    }
}

/// Whether an update changed the value of one of these fields, stored or computed.
async fn changes(session: &Session, object: &Object, fields: &[FieldId], written: &Written) -> Result<bool> {
    let Some(before) = &written.before else { return Ok(true) };
    if fields.iter().any(|field| before.get(*field) != written.record.get(*field)) {
        return Ok(true);
    }
    let formulas: Vec<_> =
        fields.iter().filter_map(|field| Some(&**object.fields.get(field)?.formula()?)).collect();
    let old = session.evaluate_all(Subject::new(object, before, None), &formulas).await?;
    Ok(old != session.evaluate_all(Subject::new(object, &written.record, None), &formulas).await?)
}
