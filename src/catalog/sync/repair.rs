//! Makes a tenant's metadata resolve on top of what is now declared. What clashes with a declared name is
//! renamed; what depends on something that is gone is deleted, and the log keeps its text.

use super::follow::Follower;
use crate::catalog::references::{Fate, respell};
use crate::error::{Error, Result};
use crate::formula::Named;
use crate::metadata::{Extensions, FieldDef, Origin, Resolved, ViewDef};
use crate::store::documents::print;
use crate::store::sync_log::Kind;
use crate::value::{FieldId, ObjectId};

/// A definition of the tenant's that a problem can be traced to.
#[derive(Clone, Copy, PartialEq)]
enum Suspect {
    Object(ObjectId),
    Field(ObjectId, FieldId),
    Rule(ObjectId, usize),
    Permission(usize, usize),
}

impl Follower<'_> {
    /// Leaves `self.own` as it is to be stored.
    pub(super) fn resolve(&mut self) -> Result<Resolved> {
        self.rename_namesakes();
        let mut renamed = Vec::new();
        loop {
            let mut candidate = self.candidate();
            let suspects = mark(&mut candidate);
            let problems = match self.plan.next.with(&candidate) {
                Ok(resolved) => {
                    self.own.extensions = candidate;
                    self.drop_broken_views(&resolved)?;
                    return Ok(resolved);
                }
                Err(problems) => problems,
            };
            let marked = |origin: &Origin| suspects.get(origin.path()?.parse::<usize>().ok()?).copied();
            let mut errors = problems.iter().filter(|problem| problem.is_error);
            let mended = match errors.find_map(|problem| Some((marked(&problem.origin)?, problem.summary())))
            {
                Some((suspect, problem)) => self.mend(suspect, &problem, &mut renamed),
                None => false,
            };
            if !mended {
                let place =
                    format!("The metadata of tenant `{}` does not fit the files", self.caller.tenant.name);
                return Err(Error::bad_input(problems.summary()).at(place));
            }
        }
    }

    /// The tenant's metadata in the new spellings, with its copies of any new `runtime: true` objects.
    fn candidate(&self) -> Extensions {
        let mut candidate = self.own.extensions.clone();
        respell(&mut candidate, self.caller.registry(), &self.fates);
        let known = self.plan.previous.iter().flat_map(|previous| &previous.document.ledger.0);
        let mut fresh = self.plan.next.first_extensions().objects;
        fresh.retain(|def| known.clone().all(|entry| Some(entry.id) != def.id));
        candidate.objects.splice(..0, fresh);
        candidate.roles.sort_by(|a, b| a.name.cmp(&b.name));
        candidate
    }

    /// Tells whether there was anything left to try.
    fn mend(&mut self, suspect: Suspect, problem: &str, renamed: &mut Vec<Suspect>) -> bool {
        let first_time = !renamed.contains(&suspect);
        renamed.push(suspect);
        let extensions = &mut self.own.extensions;
        let (object, what) = match suspect {
            Suspect::Object(id) => return first_time && self.rename_object(id),
            Suspect::Field(object, id) => {
                let Some(def) = extensions.field(object, id).cloned() else { return false };
                let dangling =
                    def.is_lookup() && self.candidate().field(object, id).is_some_and(has_no_target);
                if first_time && !dangling && !self.is_broken_formula(object, id) {
                    return self.rename_field(object, id);
                }
                if !dangling && !def.is_computed() {
                    return false;
                }
                self.own.extensions.remove_field(object, id);
                self.fates.push((Named::Field(object, self.old_id(object, id)), Fate::Gone));
                let formula = def.formula.map(|formula| format!(" = {formula}")).unwrap_or_default();
                (Some(object), format!("attribute `{}{formula}`", def.name))
            }
            Suspect::Rule(object, index) => {
                let Some(rules) = extensions.object_mut(object).map(|def| &mut def.validation_rules) else {
                    return false;
                };
                (Some(object), format!("rule `{}`", rules.remove(index).name))
            }
            Suspect::Permission(role, index) => {
                let Some(role) = extensions.roles.get_mut(role) else { return false };
                (
                    None,
                    format!(
                        "grant on `{}` in the role `{}`",
                        role.permissions.remove(index).object,
                        role.name
                    ),
                )
            }
        };
        self.note(
            Kind::Deleted,
            &self.object_name(object),
            format!("deleted the tenant's {what}: {problem}"),
        );
        true
    }

    /// Whether a formula is at fault for what it reads, which another name would not cure.
    fn is_broken_formula(&self, object: ObjectId, id: FieldId) -> bool {
        let mut candidate = self.candidate();
        let suspects = mark(&mut candidate);
        let Some(def) = candidate.field_mut(object, id).filter(|def| def.is_computed()) else { return false };
        (def.name, def.graphql_name) = (format!("attribute_{}", id.0), None);
        let own = suspects
            .iter()
            .position(|suspect| *suspect == Suspect::Field(object, id))
            .map(|at| at.to_string());
        let problems = self.plan.next.with(&candidate).err().unwrap_or_default();
        problems.iter().any(|problem| problem.is_error && problem.origin.path() == own.as_deref())
    }

    /// A view that is left out would come back, with another meaning, once an attribute has the missing name.
    fn drop_broken_views(&mut self, resolved: &Resolved) -> Result<()> {
        let mut dropped = Vec::new();
        for addition in &mut self.own.extensions.additions {
            let Some(object) = resolved.registry.find(addition.object) else { continue };
            let is_broken = |view: &mut ViewDef| object.view_named(&view.name).is_none();
            dropped.extend(addition.views.extract_if(.., is_broken).map(|view| (&object.name, view)));
        }
        for (object, view) in dropped {
            let message = format!(
                "deleted the tenant's view `{}`, which filtered by {}",
                view.name,
                print(&view.filters)?
            );
            self.note(Kind::Deleted, object, message);
        }
        Ok(())
    }
}

fn has_no_target(def: &FieldDef) -> bool {
    def.reference_to.is_empty()
}

/// Gives each definition an origin that is its place in the result.
fn mark(extensions: &mut Extensions) -> Vec<Suspect> {
    let mut suspects = Vec::new();
    let mut origin = |suspect| {
        suspects.push(suspect);
        Origin::in_text(&(suspects.len() - 1).to_string(), "", 0..0)
    };
    for (object, def) in extensions.fields_mut() {
        def.origin = origin(Suspect::Field(object, def.id.unwrap_or(FieldId::ID)));
    }
    for def in &mut extensions.objects {
        let Some(id) = def.id else { continue };
        def.origin = origin(Suspect::Object(id));
        for (index, rule) in def.validation_rules.iter_mut().enumerate() {
            rule.origin = origin(Suspect::Rule(id, index));
        }
    }
    for (role, def) in extensions.roles.iter_mut().enumerate() {
        for (index, permission) in def.permissions.iter_mut().enumerate() {
            permission.origin = origin(Suspect::Permission(role, index));
        }
    }
    suspects
}
