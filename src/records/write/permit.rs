//! Whether the caller's grants cover a write: the object, each field, and each row before and after.

use std::collections::HashMap;

use super::pipeline::{Draft, Write};
use crate::access::{Caller, Rule};
use crate::error::{Error, Result};
use crate::metadata::{Action, Field, Object};
use crate::records::Session;
use crate::store;
use crate::value::{FieldId, Record, RecordId};

pub(super) fn object(caller: &Caller, object: &Object, action: Action) -> Result<()> {
    if caller.shape.allows(object.id, action) {
        return Ok(());
    }
    Err(Error::forbidden(format!("You may not {} {} records", verb(action), object.names.ty)))
}

/// The answer for a record that is missing or hidden.
pub(super) fn not_found(object: &Object) -> Error {
    Error::not_found(format!("No such {}", object.names.ty))
}

/// Whether the field is in the caller's schema, so that an error may name it.
pub(super) fn knows(caller: &Caller, object: &Object, field: &Field) -> bool {
    let actions = [Action::Read, Action::Create, Action::Update];
    actions.into_iter().any(|action| caller.shape.allows_field(object.id, field.id, action))
}

pub(super) fn version(record: &Record, expected: Option<i64>) -> Result<()> {
    match expected {
        Some(expected) if expected != record.version => {
            Err(Error::conflict(format!("The record has changed since version {expected}")))
        }
        _ => Ok(()),
    }
}

fn verb(action: Action) -> &'static str {
    match action {
        Action::Read => "read",
        Action::Create => "create",
        Action::Update => "update",
        Action::Delete => "delete",
    }
}

/// The answers of the caller's rules for one action on some stored rows.
pub(super) struct Permits<'a> {
    caller: &'a Caller,
    object: &'a Object,
    action: Action,
    rules: Vec<&'a Rule>,
    answers: HashMap<RecordId, Vec<bool>>,
}

impl<'a> Permits<'a> {
    /// Costs no statement when the grants have no condition. Records that were there before the write are
    /// asked about `with_sight`, which also finds what the caller can read of them.
    pub async fn ask(
        session: &'a Session,
        object: &'a Object,
        action: Action,
        ids: &[RecordId],
        fields: &[FieldId],
        with_sight: bool,
    ) -> Result<Self> {
        let (caller, shape) = (&session.caller, &session.caller.shape);
        let actions = [action].into_iter().chain(with_sight.then_some(Action::Read));
        let rules = Rule::conditional(actions.flat_map(|action| {
            let cells = fields.iter().map(move |field| shape.cells(object.id, *field, action));
            cells.chain([shape.rows(object.id, action)])
        }));
        let mut answers = HashMap::new();
        if !rules.is_empty() && !ids.is_empty() {
            answers = store::write::permits(&session.conn, caller, object, ids, &rules).await?;
        }
        Ok(Self { caller, object, action, rules, answers })
    }

    fn holds(&self, id: RecordId, rule: &Rule) -> bool {
        let answer = || self.answers.get(&id)?.get(self.rules.iter().position(|asked| *asked == rule)?);
        *rule == Rule::Always || answer() == Some(&true)
    }

    fn covers_row(&self, id: RecordId) -> bool {
        self.holds(id, self.caller.shape.rows(self.object.id, self.action))
    }

    fn sees_row(&self, id: RecordId) -> bool {
        self.holds(id, self.caller.shape.rows(self.object.id, Action::Read))
    }

    fn sees_cell(&self, id: RecordId, field: FieldId) -> bool {
        self.sees_row(id) && self.holds(id, self.caller.shape.cells(self.object.id, field, Action::Read))
    }

    fn uncovered(&self, id: RecordId, fields: &[FieldId]) -> Option<&str> {
        let covered =
            |field: FieldId| self.holds(id, self.caller.shape.cells(self.object.id, field, self.action));
        let field = fields.iter().find(|field| !covered(**field))?;
        Some(self.object.fields.get(field).map_or("", |field| &field.graphql_name))
    }

    /// For a record as it was found. One that the caller cannot read is missing, not forbidden.
    pub fn check_before(&self, id: RecordId, fields: &[FieldId]) -> Result<()> {
        let name = &self.object.names.ty;
        let refusal = match self.uncovered(id, fields) {
            _ if !self.covers_row(id) => format!("You may not {} this {name}", verb(self.action)),
            Some(field) => format!("You may not write {field} on this {name}"),
            None => return Ok(()),
        };
        Err(if self.sees_row(id) { Error::forbidden(refusal) } else { not_found(self.object) })
    }

    fn check_after(&self, id: RecordId, fields: &[FieldId]) -> Result<()> {
        let (name, verb) = (&self.object.names.ty, verb(self.action));
        let beyond = match self.uncovered(id, fields) {
            _ if !self.covers_row(id) => format!("that you may {verb}"),
            Some(field) => format!("on which you may write {field}"),
            None => return Ok(()),
        };
        Err(Error::forbidden(format!("The {name} would be outside the records {beyond}")))
    }
}

impl Write<'_> {
    /// Refuses the fields that the caller may write on no row.
    pub fn permit_fields(&self, fields: &[FieldId]) -> Result<()> {
        let (caller, object) = (&self.session.caller, self.object);
        for id in fields {
            let field = object.field(*id)?;
            let allowed = if caller.shape.is_system() {
                field.formula().is_none() && field.id != FieldId::ID
            } else {
                !field.readonly && caller.shape.allows_field(object.id, field.id, self.action)
            };
            if !allowed {
                let name =
                    if knows(caller, object, field) { field.graphql_name.as_str() } else { "this field" };
                return Err(Error::forbidden(format!("You may not write {name} of {}", object.names.ty)));
            }
        }
        Ok(())
    }

    pub async fn permit_before(&self, drafts: &mut [Draft]) -> Result<()> {
        let permits = self.permits(drafts, true).await?;
        for draft in drafts {
            let hidden = |field: &FieldId| !permits.sees_cell(draft.after.id, *field);
            draft.unseen = draft.written.iter().copied().filter(hidden).collect();
            let current = || draft.before.iter().try_for_each(|before| version(before, draft.if_version));
            draft.failure =
                permits.check_before(draft.after.id, &draft.written).and_then(|()| current()).err();
        }
        Ok(())
    }

    /// Asks of the stored rows, so that a condition sees them exactly as later reads will.
    pub async fn permit_after(&self, drafts: &mut [Draft]) -> Result<()> {
        let permits = self.permits(drafts, false).await?;
        for draft in drafts {
            draft.failure = permits.check_after(draft.after.id, &draft.written).err();
        }
        Ok(())
    }

    async fn permits(&self, drafts: &[Draft], with_sight: bool) -> Result<Permits<'_>> {
        let ids: Vec<RecordId> = drafts.iter().map(|draft| draft.after.id).collect();
        let mut fields: Vec<FieldId> = drafts.iter().flat_map(|draft| &draft.written).copied().collect();
        fields.sort_unstable();
        fields.dedup();
        Permits::ask(self.session, self.object, self.action, &ids, &fields, with_sight).await
    }
}
