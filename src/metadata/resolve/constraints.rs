//! A stored field's indexes, bounds and default.

use std::cmp::Ordering;

use regex::RegexBuilder;

use super::Draft;
use crate::error::Violation;
use crate::metadata::{Field, FieldDef, FieldDefault, FieldKind, ObjectDef, Pattern};
use crate::value::{Json, ObjectId, Type, Value, excerpt, loose};

/// The longest text that PostgreSQL's indexes are sure to hold.
const MAX_INDEXED_LENGTH: usize = 500;

const MAX_PATTERN_BYTES: usize = 1 << 20;

pub(super) fn apply(
    draft: &mut Draft,
    field: &mut Field,
    def: &FieldDef,
    owner: Option<&ObjectDef>,
    about: &str,
) {
    let mut flag = |key: &str, wanted: bool, possible: bool| {
        if wanted && !possible {
            let message = format!("{about} cannot be {key}, since its type is {}", field.kind.name());
            draft.problems.warning(&def.origin.key(key), message);
        }
        wanted && possible
    };
    let unique = flag("unique", def.unique, field.ty.is_ordered());
    let indexed = flag("indexed", def.indexed, field.ty.is_ordered());
    let searchable = flag("searchable", def.searchable, field.ty == Type::Text);
    (field.unique, field.indexed, field.searchable) = (unique, indexed, searchable);

    if matches!(field.ty, Type::Text | Type::Tags) {
        let mut in_indexes = owner.iter().flat_map(|owner| &owner.indexes).flat_map(|index| &index.fields);
        let is_key = unique
            || indexed
            || field.kind == FieldKind::Autonumber
            || in_indexes.any(|name| def.answers_to(name));
        lengths(draft, field, def, is_key, about);
    } else if field.ty.is_number() || matches!(field.ty, Type::Date | Type::Time | Type::DateTime) {
        bounds(draft, field, def, about);
    }
    field.default = match &def.default_value {
        None | Some(Json::Null) => {
            (field.ty == Type::Bool).then_some(FieldDefault::Literal(Value::Bool(false)))
        }
        Some(written) => default(field, written).unwrap_or_else(|fault| {
            let message = format!("the default of {about} is left out: {fault}");
            draft.problems.warning(&def.origin.key("defaultValue|default"), message);
            None
        }),
    };
}

fn lengths(draft: &mut Draft, field: &mut Field, def: &FieldDef, is_key: bool, about: &str) {
    let constraints = &mut field.constraints;
    (constraints.min_length, constraints.max_length) = (def.min_length, def.max_length);
    if is_key {
        if def.max_length > Some(MAX_INDEXED_LENGTH) {
            let message = format!("{about} is indexed, so it holds at most {MAX_INDEXED_LENGTH} characters");
            draft.problems.warning(&def.origin.key("maxLength|length"), message);
        }
        constraints.max_length = Some(def.max_length.unwrap_or(usize::MAX).min(MAX_INDEXED_LENGTH));
    }
    if constraints.max_length.is_some() && constraints.min_length > constraints.max_length {
        draft
            .problems
            .error(&def.origin.key("minLength"), format!("{about} has a `minLength` above its `maxLength`"));
    }
    match def
        .pattern
        .as_deref()
        .map(|pattern| RegexBuilder::new(pattern).size_limit(MAX_PATTERN_BYTES).build())
    {
        None => {}
        Some(Ok(regex)) => constraints.pattern = Some(Pattern(regex)),
        Some(Err(error)) => {
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            draft
                .problems
                .error(&def.origin.key("pattern"), format!("the pattern of {about} is invalid: {cause}"));
        }
    }
}

fn bounds(draft: &mut Draft, field: &mut Field, def: &FieldDef, about: &str) {
    let [min, max] = [("min", &def.min), ("max", &def.max)].map(|(key, written)| {
        literal(written.as_ref()?, &field.ty)
            .map_err(|fault| {
                draft.problems.error(&def.origin.key(key), format!("the `{key}` of {about}: {fault}"))
            })
            .ok()
    });
    if min.as_ref().zip(max.as_ref()).and_then(|(min, max)| min.order(max)) == Some(Ordering::Greater) {
        draft.problems.error(&def.origin.key("min"), format!("{about} has a `min` above its `max`"));
    }
    (field.constraints.min, field.constraints.max) = (min, max);
}

fn default(field: &Field, written: &Json) -> Result<Option<FieldDefault>, String> {
    let is_day = matches!(field.ty, Type::Date | Type::DateTime);
    let is_user = field.lookup.as_ref().is_some_and(|lookup| lookup.targets.contains(&ObjectId::USER));
    let (default, fits) = match written.as_str().map(loose).as_deref() {
        Some("$now" | "now()") => (FieldDefault::Now, is_day || field.ty == Type::Time),
        Some("$today" | "today()") => (FieldDefault::Today, is_day),
        Some("now") if is_day => (FieldDefault::Now, true),
        Some("today") if is_day => (FieldDefault::Today, true),
        Some("$currentuser" | "$currentuser.id") => (FieldDefault::CurrentUser, is_user),
        _ if field.lookup.is_some() => return Err("a lookup's only default is `$currentUser`".to_owned()),
        _ => {
            return match field.accept(literal(written, &field.ty)?) {
                Ok(value) => Ok((!value.is_null()).then_some(FieldDefault::Literal(value))),
                Err(violations) => Err(Violation::summary(&violations)),
            };
        }
    };
    if fits { Ok(Some(default)) } else { Err(format!("{} does not fit its type", excerpt(written))) }
}

/// Forgives the quotes and brackets that YAML makes it easy to add or forget.
fn literal(written: &Json, ty: &Type) -> Result<Value, String> {
    let meant = match (written, ty) {
        (Json::Bool(_) | Json::Number(_), Type::Text) => Some(written.to_string().into()),
        (Json::String(text), Type::Bool | Type::Int | Type::Float) => text.trim().to_lowercase().parse().ok(),
        (Json::String(_), Type::MultiSelect(_) | Type::Tags) => Some(Json::Array(vec![written.clone()])),
        _ => None,
    };
    Value::from_json(meant.as_ref().unwrap_or(written), ty).map_err(|error| error.message().to_owned())
}
