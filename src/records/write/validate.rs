//! Collects all of a record's violations: field constraints, required fields, lookups and validation rules.

use std::sync::Arc;

use futures_util::future::try_join;

use super::permit::knows;
use super::pipeline::{Draft, Write};
use crate::error::{Error, Result, Violation};
use crate::formula::{Expr, Kind};
use crate::metadata::Field;
use crate::records::Subject;
use crate::store::{Lock, LockMode};
use crate::value::Value;

impl Write<'_> {
    /// Makes the object's writers take turns if a rule searches its other records. Two transactions that cannot
    /// see each other could otherwise both pass a rule such as "no other booking overlaps".
    pub fn take_turn(&self) {
        let searches =
            |node: &Expr| matches!(&node.kind, Kind::Rollup(rollup) if rollup.object == self.object.id);
        if self.rules.iter().any(|rule| rule.broken_when.contains(&searches)) {
            let lock = Lock::named(&format!("rules {}", self.object.id.0), self.session.caller.tenant.id.0);
            self.session.conn.lock(lock, LockMode::Exclusive);
        }
    }

    /// Brings the changed values that are acceptable into their stored form, which is how hooks should see them.
    pub fn normalise(&self, draft: &mut Draft) {
        self.check_fields(draft);
        draft.violations.clear();
    }

    /// Looks only at what changes, so that a constraint added later does not lock old records.
    pub fn check_fields(&self, draft: &mut Draft) {
        for field in self.stored_fields() {
            let touched = draft.touches(field.id);
            if touched && !draft.after.get(field.id).is_null() {
                match field.accept(draft.after.get(field.id).clone()) {
                    Ok(value) => draft.after.set(field.id, value),
                    Err(violations) => {
                        let shown = violations
                            .into_iter()
                            .map(|found| self.violation(field, &found.rule, found.message));
                        draft.violations.extend(shown);
                        continue;
                    }
                }
            }
            if field.required && (touched || draft.before.is_none()) && is_blank(draft.after.get(field.id)) {
                draft.violations.push(self.violation(
                    field,
                    "required",
                    format!("{} is required", field.label),
                ));
            }
        }
    }

    /// Marks the rows that have violations, and of the rest those that take a unique value.
    pub async fn validate(&self, drafts: &mut [Draft]) -> Result<()> {
        // The two share a round trip.
        let (broken_links, conflicts) = try_join(self.broken_links(drafts), self.conflicts(drafts)).await?;
        let rules: Vec<&Expr> = self.rules.iter().map(|rule| rule.broken_when.as_ref()).collect();
        for ((draft, broken_links), conflict) in drafts.iter_mut().zip(broken_links).zip(conflicts) {
            draft.violations.extend(broken_links);
            if !rules.is_empty() {
                self.check_rules(draft, &rules).await?;
            }
            draft.failure =
                if draft.violations.is_empty() { conflict } else { Some(Error::invalid(&draft.violations)) };
        }
        Ok(())
    }

    async fn check_rules(&self, draft: &mut Draft, rules: &[&Expr]) -> Result<()> {
        let subject = Subject::new(self.object, &draft.after, draft.before.as_ref());
        let results = match self.session.evaluate_all(subject, rules).await {
            // A value that is already refused may be too large to compute with.
            Err(error) if !draft.violations.is_empty() && error.retry().is_none() => return Ok(()),
            results => results?,
        };
        for (rule, _) in self.rules.iter().zip(results).filter(|(_, broken)| *broken == Value::Bool(true)) {
            let field = rule.field.and_then(|field| self.object.fields.get(&field));
            let field = field.filter(|field| knows(&self.session.caller, self.object, field));
            draft.violations.push(Violation {
                field: field.map(|field| field.graphql_name.clone()),
                rule: rule.name.clone(),
                message: rule.message.clone(),
            });
        }
        Ok(())
    }

    /// Says nothing of a field that the caller does not know.
    pub fn violation(&self, field: &Field, rule: &str, message: String) -> Violation {
        let rule = rule.to_owned();
        if knows(&self.session.caller, self.object, field) {
            return Violation { field: Some(field.graphql_name.clone()), rule, message };
        }
        Violation { field: None, rule, message: "The record needs a value that you may not write".to_owned() }
    }

    /// The fields that callers, defaults and hooks give values to.
    pub fn stored_fields(&self) -> impl Iterator<Item = &Arc<Field>> {
        self.object.fields.values().filter(|field| field.formula().is_none() && !field.id.is_built_in())
    }
}

pub(crate) fn is_blank(value: &Value) -> bool {
    match value {
        Value::Text(text) => text.trim().is_empty(),
        Value::List(items) => items.is_empty(),
        other => other.is_null(),
    }
}
