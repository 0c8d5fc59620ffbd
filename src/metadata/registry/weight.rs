//! Estimates of the memory that a registry holds, for the caches that are bounded by size.

use std::sync::Arc;

use super::{Field, FieldDefault, Grant, Object, Registry};
use crate::formula::Expr;
use crate::value::{FieldId, Json, Value};

/// A field with its short texts and the names that it claims.
const FIELD: usize = 1_400;
/// An object with its names, and those of its generated types and root fields.
const OBJECT: usize = 4_500;
/// An option, a relation, a view, a rule or a permission.
const ITEM: usize = 400;
/// An entry in a map or a list.
const ENTRY: usize = 48;
/// A node of an expression or of JSON.
const NODE: usize = 128;
/// A compiled pattern of ordinary size.
const PATTERN: usize = 32 << 10;

impl Registry {
    /// Roughly the memory that it does not share with the declared registry.
    pub fn own_bytes(&self) -> usize {
        self.own_bytes
    }

    pub(in crate::metadata) fn weigh(&mut self, base: Option<&Self>) {
        let declared = |id| base.and_then(|base| base.find(id));
        let is_shared = |id| self.find(id).zip(declared(id)).is_some_and(|(a, b)| Arc::ptr_eq(a, b));
        let objects = self.objects().map(|object| match is_shared(object.id) {
            true => ENTRY,
            false => object_bytes(object, declared(object.id).map(AsRef::as_ref)),
        });
        let roles = self.roles.iter().map(|role| {
            let grants = role.grants.iter().map(|grant| match role.system && is_shared(grant.object) {
                true => size_of::<Arc<Grant>>(),
                false => grant_bytes(grant),
            });
            ITEM * (1 + role.permissions.len()) + text_bytes(&role.description) + grants.sum::<usize>()
        });
        self.own_bytes = objects.chain(roles).sum();
    }
}

fn object_bytes(object: &Object, original: Option<&Object>) -> usize {
    let fields = object.fields.values().map(|field| {
        let original = original.and_then(|original| original.fields.get(&field.id));
        if original.is_some_and(|shared| Arc::ptr_eq(field, shared)) { ENTRY } else { field_bytes(field) }
    });
    let rules = object.rules.iter().map(|rule| ITEM + rule.message.len() + expr_bytes(&rule.broken_when));
    let views = object.views.iter().map(|view| {
        ITEM * (1 + view.filters.len()) + view.label.len() + view.filter.as_deref().map_or(0, expr_bytes)
    });
    let texts = object.label.len() + object.plural_label.len() + text_bytes(&object.description);
    OBJECT + texts + ITEM * object.relations.len() + fields.chain(rules).chain(views).sum::<usize>()
}

fn field_bytes(field: &Field) -> usize {
    let texts = [&field.description, &field.help_text, &field.source].map(text_bytes);
    let options = field.ty.choices().into_iter().flat_map(|choices| &choices.options);
    let options = options.map(|option| ITEM + 3 * option.value.len() + option.label.len());
    let default = match &field.default {
        Some(FieldDefault::Literal(Value::Text(text))) => text.len(),
        Some(FieldDefault::Literal(Value::Json(json))) => json_bytes(json),
        _ => 0,
    };
    let formula = field.formula().map_or(0, |formula| expr_bytes(formula));
    let pattern = if field.constraints.pattern.is_some() { PATTERN } else { 0 };
    FIELD + field.label.len() + default + formula + pattern + options.chain(texts).sum::<usize>()
}

fn grant_bytes(grant: &Grant) -> usize {
    let fields = grant.readable.len() + grant.writable.len();
    ITEM + 3 * size_of::<FieldId>() * fields + grant.condition.as_deref().map_or(0, expr_bytes)
}

fn expr_bytes(expr: &Expr) -> usize {
    NODE * expr.size()
}

fn text_bytes(text: &Option<String>) -> usize {
    text.as_ref().map_or(0, String::len)
}

fn json_bytes(json: &Json) -> usize {
    NODE + match json {
        Json::String(text) => text.len(),
        Json::Array(items) => items.iter().map(json_bytes).sum(),
        Json::Object(entries) => entries.iter().map(|(key, value)| key.len() + json_bytes(value)).sum(),
        _ => 0,
    }
}
