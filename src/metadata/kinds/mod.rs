//! The field types: one row each, saying what type of value it holds and what form its values must have.

mod formats;

use std::mem::discriminant;
use std::sync::Arc;

use super::{FieldDef, FieldKind};
use crate::value::{Choice, Choices, Json, Type, Value};

/// Returns a value in its stored form, or ends the sentence "Website must be …".
pub(super) type Format = fn(Value) -> Result<Value, &'static str>;

pub(super) struct Traits {
    /// As files spell it.
    pub name: &'static str,
    /// The second argument is the name for its enum, should it need one. None leaves the type to a formula.
    pub ty: fn(&FieldDef, &dyn Fn() -> String) -> Option<Type>,
    pub format: Format,
}

impl FieldKind {
    pub(super) fn traits(self) -> Traits {
        let row = |name, ty, format| Traits { name, ty, format };
        match self {
            Self::Id => row("id", |_, _| Some(Type::Id), Ok),
            Self::Text => row("text", text, Ok),
            Self::Textarea => row("textarea", text, Ok),
            Self::Richtext => row("richtext", text, formats::html),
            Self::Email => row("email", text, formats::email),
            Self::Phone => row("phone", text, formats::phone),
            Self::Url => row("url", text, formats::url),
            Self::Number => row("number", number, Ok),
            Self::Percent => row("percent", number, Ok),
            Self::Integer => row("integer", |_, _| Some(Type::Int), Ok),
            Self::Rating => row("rating", |_, _| Some(Type::Int), Ok),
            Self::Currency => {
                row("currency", |def, _| Some(Type::Decimal { scale: def.places().unwrap_or(2) }), Ok)
            }
            Self::Boolean => row("boolean", |_, _| Some(Type::Bool), Ok),
            Self::Date => row("date", |_, _| Some(Type::Date), Ok),
            Self::Time => row("time", |_, _| Some(Type::Time), Ok),
            Self::Datetime => row("datetime", |_, _| Some(Type::DateTime), Ok),
            Self::Select => row("select", select, formats::list),
            Self::Status => row("status", select, formats::list),
            Self::Multiselect => row("multiselect", multiselect, formats::list),
            Self::Tags => row("tags", |_, _| Some(Type::Tags), formats::list),
            Self::Lookup => row("lookup", |_, _| Some(Type::Id), Ok),
            Self::MasterDetail => row("masterDetail", |_, _| Some(Type::Id), Ok),
            Self::Autonumber => row("autonumber", text, Ok),
            Self::Json => row("json", |_, _| Some(Type::Json), Ok),
            Self::Location => row("location", |_, _| Some(Type::Json), formats::location),
            Self::Formula => row("formula", inferred, Ok),
            Self::Summary => row("summary", inferred, Ok),
        }
    }

    /// As files spell it, such as `masterDetail`.
    pub(crate) fn name(self) -> &'static str {
        self.traits().name
    }
}

impl FieldDef {
    /// Whether it would have one GraphQL type as either kind, as it would as `text` or `email`.
    pub fn holds_alike(&self, one: FieldKind, other: FieldKind) -> bool {
        let ty = |kind: FieldKind| (kind.traits().ty)(self, &String::new).as_ref().map(discriminant);
        ty(one) == ty(other)
    }
}

fn text(_: &FieldDef, _: &dyn Fn() -> String) -> Option<Type> {
    Some(Type::Text)
}

fn number(def: &FieldDef, _: &dyn Fn() -> String) -> Option<Type> {
    let is_wide = |bound: &Json| {
        let number = bound.as_f64().or_else(|| bound.as_str()?.parse().ok());
        number.is_some_and(|number| number < f64::from(i32::MIN) || number > f64::from(i32::MAX))
    };
    Some(match def.places() {
        None => Type::Float,
        Some(0) if !def.min.iter().chain(&def.max).any(is_wide) => Type::Int,
        Some(scale) => Type::Decimal { scale },
    })
}

fn inferred(def: &FieldDef, _: &dyn Fn() -> String) -> Option<Type> {
    def.places().map(|scale| Type::Decimal { scale })
}

fn select(def: &FieldDef, enum_name: &dyn Fn() -> String) -> Option<Type> {
    if def.multiple {
        multiselect(def, enum_name)
    } else {
        Some(choices(def, enum_name).map_or(Type::Text, Type::Select))
    }
}

fn multiselect(def: &FieldDef, enum_name: &dyn Fn() -> String) -> Option<Type> {
    Some(choices(def, enum_name).map_or(Type::Tags, Type::MultiSelect))
}

fn choices(def: &FieldDef, enum_name: &dyn Fn() -> String) -> Option<Arc<Choices>> {
    let options = def.options.iter().map(|option| {
        let value = &option.value;
        let is_code = value.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        let readable =
            || if is_code { super::naming::capitalized(&value.replace('_', " ")) } else { value.clone() };
        Choice {
            id: option.id.clone().unwrap_or_else(|| value.clone()),
            value: value.clone(),
            label: option.label.clone().unwrap_or_else(readable),
            graphql_name: option.graphql_name.clone().unwrap_or_else(|| super::naming::enum_value(value)),
            color: option.color.clone(),
            retired: option.retired,
            extra: option.extra.clone(),
        }
    });
    (!def.options.is_empty())
        .then(|| Arc::new(Choices { graphql_name: enum_name(), options: options.collect() }))
}
