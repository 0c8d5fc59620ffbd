//! Checks validation rules.

use std::sync::Arc;

use super::Draft;
use crate::formula::{self, Context, Expr, Scope, Site};
use crate::metadata::{RuleDef, ValidationRule};
use crate::value::{FieldId, ObjectId, Type};

/// Runs once every field is in the registry. Adds the rules that compile to the object.
pub(super) fn resolve(draft: &mut Draft, object: ObjectId, rules: &[RuleDef]) {
    for def in rules {
        let about = format!("rule `{}` of {}", def.name, draft.registry.object_name(object));
        let Some(broken_when) = broken_when(draft, object, def, &about) else { continue };
        let rule = ValidationRule {
            name: def.name.clone(),
            message: def.error_message.clone().unwrap_or_else(|| format!("The rule {} is not met", def.name)),
            field: field(draft, object, def, &about),
            broken_when: Arc::new(broken_when),
        };
        if let Some(object) = draft.object_mut(object) {
            object.rules.push(rule);
        }
    }
}

fn broken_when(draft: &mut Draft, object: ObjectId, def: &RuleDef, about: &str) -> Option<Expr> {
    let (source, true_is_valid) = match (&def.formula, &def.expression) {
        (Some(source), None) => (source, false),
        (None, Some(source)) => (source, true),
        _ => {
            let message = format!("{about} needs either a `formula` or an `expression`");
            let problem = draft.problems.add(!draft.lenient, &def.origin, message);
            problem.hint("a `formula` is true when the record is invalid, an `expression` when it is valid");
            return None;
        }
    };
    let site = Site { scope: &draft.registry, object, context: Context::Rule };
    let checked = formula::check(source, site, Some(&Type::Bool));
    let condition =
        draft.problems.checked(checked, about, &def.origin.key("formula|expression"), draft.lenient)?;
    Some(if true_is_valid { condition.negated() } else { condition })
}

fn field(draft: &mut Draft, object: ObjectId, def: &RuleDef, about: &str) -> Option<FieldId> {
    let (name, object) = (def.field.as_ref()?, draft.registry.find(object)?);
    let field = object.field_named(name);
    if field.is_none() {
        let problem =
            draft.problems.warning(&def.origin.key("field"), format!("{about}: there is no field `{name}`"));
        problem.suggest(name, object.fields.values().map(|field| field.name.as_str()));
    }
    field.map(|field| field.id)
}
