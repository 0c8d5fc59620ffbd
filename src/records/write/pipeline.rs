//! The steps of a create or an update: permit, defaults, before-hooks, validate, store and log, after-hooks.
//!
//! Each step takes a whole batch, and marks the rows that fail it. Batches are of one row when a row's hooks
//! or rules could depend on the rows before it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use futures_util::future::BoxFuture;

use super::{Input, Outcome, permit};
use crate::error::{Error, ErrorCode, Result, Violation};
use crate::metadata::{Action, Object, ValidationRule};
use crate::records::{Hooks, Session};
use crate::store::Filter;
use crate::store::select::{self, RowLock};
use crate::store::write::{self, Change};
use crate::value::{FieldId, Record, RecordId, Value};

/// The most records in one statement.
pub(super) const BATCH: usize = 2_000;

pub(super) struct Row {
    pub id: RecordId,
    pub input: Input,
    pub if_version: Option<i64>,
}

impl Row {
    pub fn new(id: RecordId, input: Input) -> Self {
        Self { id, input, if_version: None }
    }

    pub fn each(rows: Vec<(RecordId, Input)>) -> Vec<Self> {
        rows.into_iter().map(|(id, input)| Self::new(id, input)).collect()
    }
}

/// A row on its way through the steps.
pub(super) struct Draft {
    pub position: usize,
    pub before: Option<Record>,
    pub after: Record,
    /// The fields that the caller named, as opposed to those that defaults or hooks set.
    pub written: Vec<FieldId>,
    /// Those among them whose stored value the caller cannot read. They count as changed whatever they are
    /// given, since any difference in the outcome would confirm a guess.
    pub unseen: Vec<FieldId>,
    /// The lookups as the caller gave them.
    pub linked: Vec<(FieldId, RecordId)>,
    pub if_version: Option<i64>,
    pub violations: Vec<Violation>,
    pub failure: Option<Error>,
}

impl Draft {
    pub fn change(&self) -> Change<'_> {
        match &self.before {
            Some(before) => Change::Update { before, after: &self.after },
            None => Change::Create(&self.after),
        }
    }

    /// Whether the field's value is to be checked as a new one.
    pub fn touches(&self, field: FieldId) -> bool {
        self.change().touches(field) || self.unseen.contains(&field)
    }

    /// Whether it is an update that can be skipped.
    fn is_idle(&self) -> bool {
        self.before.as_ref() == Some(&self.after) && self.unseen.is_empty()
    }
}

/// Creates or updates of one object by one caller.
pub(super) struct Write<'a> {
    pub session: &'a Session,
    pub object: &'a Object,
    pub action: Action,
    pub rules: Vec<&'a ValidationRule>,
    hooks: Option<&'a Arc<dyn Hooks>>,
}

impl<'a> Write<'a> {
    pub fn new(session: &'a Session, object: &'a Object, action: Action) -> Self {
        let hooks = session.hooks_on(object, action);
        Self { session, object, action, rules: object.rules.iter().collect(), hooks }
    }

    /// Boxed, because nested writes come back here.
    pub fn run(self, mut rows: Vec<Row>) -> BoxFuture<'a, Result<Outcome>> {
        Box::pin(async move {
            let mut outcome = Outcome::default();
            if rows.is_empty() {
                return Ok(outcome);
            }
            permit::object(&self.session.caller, self.object, self.action)?;
            self.take_turn();
            let link_updates = self.create_links(&mut rows).await?;
            let lists = self.take_lists(&mut rows);

            let singly = self.hooks.is_some()
                || self.rules.iter().any(|rule| rule.broken_when.queries(self.object.id));
            let size = if singly { 1 } else { BATCH };
            let mut rows = rows.into_iter().enumerate().peekable();
            while rows.peek().is_some() {
                // A record that is named twice must be read again between its updates.
                let mut seen = HashSet::new();
                let next = || rows.next_if(|(_, row)| seen.insert(row.id));
                let batch: Vec<(usize, Row)> = std::iter::from_fn(next).take(size).collect();
                self.write_batch(batch, &mut outcome).await?;
            }
            outcome.failures.sort_by_key(|(position, _)| *position);

            if outcome.failures.is_empty() {
                self.update_links(link_updates).await?;
                for (relation, lists) in lists {
                    self.session.write_lists(&relation, lists).await?;
                }
            }
            Ok(outcome)
        })
    }

    async fn write_batch(&self, rows: Vec<(usize, Row)>, outcome: &mut Outcome) -> Result<()> {
        let mut drafts = self.draft(rows).await?;
        sift(&mut drafts, outcome);
        if self.action == Action::Update {
            self.permit_before(&mut drafts).await?;
            sift(&mut drafts, outcome);
        }
        self.fill_in(&mut drafts).await?;
        if let Some(hooks) = self.hooks {
            for draft in &mut drafts {
                self.normalise(draft);
                if !draft.is_idle() {
                    draft.failure = refusal(self.run_before(hooks.as_ref(), draft).await)?;
                }
            }
            sift(&mut drafts, outcome);
        }
        drafts.iter_mut().for_each(|draft| self.check_fields(draft));
        drafts.retain(|draft| !draft.is_idle());
        self.validate(&mut drafts).await?;
        sift(&mut drafts, outcome);

        drafts.iter_mut().for_each(|draft| self.stamp(draft));
        self.session.store(self.object, &drafts.iter().map(Draft::change).collect::<Vec<_>>()).await?;
        self.permit_after(&mut drafts).await?;
        sift(&mut drafts, outcome);
        outcome.changed += drafts.len();

        if let Some(hooks) = self.hooks {
            for draft in &mut drafts {
                draft.failure =
                    refusal(hooks.after(self.session, draft.before.as_ref(), Some(&draft.after)).await)?;
            }
            sift(&mut drafts, outcome);
        }
        Ok(())
    }

    /// Puts each input on top of its record, which an update locks and reads first.
    async fn draft(&self, rows: Vec<(usize, Row)>) -> Result<Vec<Draft>> {
        let mut stored = HashMap::new();
        if self.action == Action::Update {
            let ids: Vec<RecordId> = rows.iter().map(|(_, row)| row.id).collect();
            let records = self.session.lock(self.object, &Filter::ids(ids), RowLock::Update).await?;
            stored.extend(records.into_iter().map(|record| (record.id, record)));
        }
        let draft = |(position, Row { id, input, if_version }): (usize, Row)| {
            let before = stored.remove(&id);
            let mut after = before.clone().unwrap_or_else(|| Record::new(id, 1));
            let written: Vec<FieldId> = input.values.iter().map(|(field, _)| *field).collect();
            let linked =
                input.values.iter().filter_map(|(field, value)| Some((*field, value.as_id()?))).collect();
            let missing = self.action == Action::Update && before.is_none();
            let failure = self
                .permit_fields(&written)
                .err()
                .or_else(|| missing.then(|| permit::not_found(self.object)));
            input.values.into_iter().for_each(|(field, value)| after.set(field, value));
            Draft {
                position,
                before,
                after,
                written,
                unseen: Vec::new(),
                linked,
                if_version,
                violations: Vec::new(),
                failure,
            }
        };
        Ok(rows.into_iter().map(draft).collect())
    }

    async fn run_before(&self, hooks: &dyn Hooks, draft: &mut Draft) -> Result<()> {
        let writes = self.session.progress().writes;
        hooks.before(self.session, draft.before.as_ref(), Some(&mut draft.after)).await?;
        let wrote = self.session.progress().writes != writes;
        let Some(before) = draft.before.as_mut().filter(|_| wrote) else { return Ok(()) };

        // The hook may have written this very record. That write stays, under the fields that this one changes.
        let current = self.session.lock(self.object, &Filter::ids([before.id]), RowLock::Update).await?;
        let current = current.into_iter().next().ok_or_else(|| permit::not_found(self.object))?;
        for field in self.object.fields.keys().copied() {
            if draft.after.get(field) == before.get(field) {
                draft.after.set(field, current.get(field).clone());
            }
        }
        draft.after.version = current.version;
        *before = current;
        Ok(())
    }

    fn stamp(&self, draft: &mut Draft) {
        let Some(before) = &draft.before else { return };
        let caller = &self.session.caller;
        // An operation that waited for the lock may have started before the one that held it.
        let now = match before.get(FieldId::UPDATED_AT) {
            Value::DateTime(last) => caller.now.max(*last),
            _ => caller.now,
        };
        draft.after.version = before.version.saturating_add(1);
        draft.after.set(FieldId::UPDATED_AT, Value::DateTime(now));
        draft.after.set(FieldId::UPDATED_BY, caller.user.map_or(Value::Null, Value::Id));
    }
}

impl Session {
    /// Reads whole records, whatever the caller may see of them, and locks them.
    pub async fn lock(&self, object: &Object, filter: &Filter, lock: RowLock) -> Result<Vec<Record>> {
        select::records(&self.conn, &self.caller.elevated(), object, filter, None, None, lock).await
    }

    /// The step that every kind of write ends in.
    pub(super) async fn store(&self, object: &Object, changes: &[Change<'_>]) -> Result<()> {
        if changes.is_empty() {
            return Ok(());
        }
        {
            let mut progress = self.progress();
            progress.writes += 1;
            for change in changes {
                progress.promised.remove(&change.record().id);
            }
        }
        write::apply(&self.conn, &self.caller, object, changes)?;
        self.follow_users(object, changes).await?;
        // Deferring saves a lone record its round trip; for a load, it would only pile statements up.
        if changes.len() > 1 {
            self.conn.flush().await?;
        }
        Ok(())
    }
}

/// Moves the rows that have failed from `drafts` to `outcome`.
fn sift(drafts: &mut Vec<Draft>, outcome: &mut Outcome) {
    drafts.retain_mut(|draft| {
        let failure = draft.failure.take().map(|error| (draft.position, error));
        let passed = failure.is_none();
        outcome.failures.extend(failure);
        passed
    });
}

/// Tells a hook's refusal of one row from a failure of the whole transaction.
fn refusal(result: Result<()>) -> Result<Option<Error>> {
    match result {
        Err(error) if error.code() == ErrorCode::ValidationFailed => Ok(Some(error)),
        other => other.map(|()| None),
    }
}
