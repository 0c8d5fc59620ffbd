//! Adds grants up, cell by cell.

use std::collections::{BTreeSet, HashMap};

use super::Rule;
use crate::formula::Expr;
use crate::metadata::{Action, Field, Grant, Object, Registry};
use crate::value::{FieldId, ObjectId};

/// What some grants allow. Whatever is absent is denied.
#[derive(Debug)]
pub(super) struct Rights(HashMap<(ObjectId, Action), Right>);

/// One action on one object.
#[derive(Debug)]
struct Right {
    rows: Rule,
    /// The fields that it does not cover on all of those rows.
    narrower: HashMap<FieldId, Rule>,
}

impl Rights {
    pub fn new(registry: &Registry, grants: &[&Grant], manages_access: bool) -> Self {
        let mut rights = Self(HashMap::new());
        for object in registry.objects() {
            let grants: Vec<&Grant> = grants.iter().copied().filter(|g| g.object == object.id).collect();
            for action in Action::ALL {
                let right = Right::new(object, action, &grants);
                if right.rows != Rule::Never {
                    rights.0.insert((object.id, action), right);
                }
            }
        }
        rights.hide_formulas_with_their_inputs(registry);
        if !manages_access {
            for field in fields_that_confer_rights(registry) {
                rights.narrow(ObjectId::USER, field, Action::Create, Rule::Never);
                rights.narrow(ObjectId::USER, field, Action::Update, Rule::Never);
            }
        }
        rights
    }

    pub fn rows(&self, object: ObjectId, action: Action) -> &Rule {
        self.0.get(&(object, action)).map_or(&Rule::Never, |right| &right.rows)
    }

    pub fn cells(&self, object: ObjectId, field: FieldId, action: Action) -> &Rule {
        let right = self.0.get(&(object, action));
        right.map_or(&Rule::Never, |right| right.narrower.get(&field).unwrap_or(&Rule::Always))
    }

    /// Roughly its memory. A map has up to twice the room that it uses.
    pub fn bytes(&self) -> usize {
        let right = |right: &Right| size_of::<Right>() + right.narrower.len() * size_of::<(FieldId, Rule)>();
        2 * self.0.values().map(right).sum::<usize>()
    }

    fn narrow(&mut self, object: ObjectId, field: FieldId, action: Action, rule: Rule) {
        if let Some(right) = self.0.get_mut(&(object, action)) {
            right.narrower.insert(field, rule);
        }
    }

    /// An input on another record that is hidden on only some rows needs no rule here: it reads as null.
    fn hide_formulas_with_their_inputs(&mut self, registry: &Registry) {
        let formulas: Vec<_> = registry
            .objects()
            .flat_map(|object| object.fields.values().map(|field| (object.id, field)))
            .filter_map(|(object, field)| Some((object, field.id, field.formula()?.reads())))
            .collect();
        // Formulas read formulas, so repeat until nothing changes. Rules only ever narrow.
        let mut settled = false;
        while !std::mem::replace(&mut settled, true) {
            for (object, field, reads) in &formulas {
                let cell = |object: &ObjectId, field: &FieldId| self.cells(*object, *field, Action::Read);
                let own = std::iter::once(field).chain(&reads.own).map(|field| cell(object, field));
                let others = reads.others.iter().map(|(object, field)| cell(object, field));
                let rule = Rule::all(own.chain(others.filter(|rule| **rule == Rule::Never)));
                if rule != *cell(object, field) {
                    self.narrow(*object, *field, Action::Read, rule);
                    settled = false;
                }
            }
        }
    }
}

impl Right {
    fn new(object: &Object, action: Action, grants: &[&Grant]) -> Self {
        // Each source of the right, with the fields that it covers if not all.
        let mut sources: Vec<(Rule, Option<&BTreeSet<FieldId>>)> = Vec::new();
        for grant in grants.iter().filter(|grant| grant.actions.contains(&action)) {
            let fields = match action {
                Action::Read => Some(&grant.readable),
                Action::Create | Action::Update => Some(&grant.writable),
                Action::Delete => None,
            };
            sources.push((grant.condition.clone().map_or(Rule::Always, Rule::When), fields));
        }
        if (object.id, action) == (ObjectId::USER, Action::Read) {
            sources.push((Rule::OwnUser, None));
        }
        let rows = Rule::any(sources.iter().map(|(rule, _)| rule));

        let cell = |field: &Field| {
            let covering = || {
                let covers = |fields: &BTreeSet<FieldId>| fields.contains(&field.id);
                sources.iter().filter(move |(_, fields)| fields.is_none_or(covers)).map(|(rule, _)| rule)
            };
            match action {
                Action::Read if field.id == FieldId::ID => Rule::Always,
                Action::Create | Action::Update if field.readonly => Rule::Never,
                _ if sources.iter().all(|(rule, _)| covering().any(|other| other == rule)) => Rule::Always,
                _ => Rule::any(covering()),
            }
        };
        let cells = object.fields.values().map(|field| (field.id, cell(field)));
        Self { narrower: cells.filter(|(_, rule)| *rule != Rule::Always).collect(), rows }
    }
}

/// The user fields by which someone could raise their own rights: those that identify an actor, and those
/// that decide.
fn fields_that_confer_rights(registry: &Registry) -> impl Iterator<Item = FieldId> {
    let identity = [FieldId::USER_EMAIL, FieldId::USER_KIND, FieldId::USER_ACTIVE, FieldId::USER_MANAGER];
    let deciding = fields_that_decide(registry).into_iter();
    deciding.filter(|(object, _)| *object == ObjectId::USER).map(|(_, field)| field).chain(identity)
}

/// The fields that a role's condition or an approval process reads to decide, even through formulas.
pub(crate) fn fields_that_decide(registry: &Registry) -> BTreeSet<(ObjectId, FieldId)> {
    let grants = registry.roles().iter().flat_map(|role| &role.grants);
    let mut pending: Vec<(ObjectId, &Expr)> =
        grants.filter_map(|grant| Some((grant.object, grant.condition.as_deref()?))).collect();
    pending.extend(registry.automation().approval_expressions());
    let mut read = BTreeSet::new();
    while let Some((object, expr)) = pending.pop() {
        let reads = expr.reads();
        for (object, field) in reads.own.into_iter().map(|field| (object, field)).chain(reads.others) {
            let formula = registry.find(object).and_then(|object| object.fields.get(&field)?.formula());
            if read.insert((object, field)) {
                pending.extend(formula.map(|formula| (object, formula.as_ref())));
            }
        }
    }
    read
}
