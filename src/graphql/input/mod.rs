//! Turns arguments into the filters, orders and inputs that `records` takes.
//!
//! The planner has checked their form against the caller's schema. What is left to refuse is a bad scalar, or
//! a combination that the type system cannot forbid.

mod filter;
mod list;
mod record;

use std::sync::Arc;

pub(super) use list::ListArguments;
pub(super) use record::is_writable;

use crate::access::{Caller, Shape};
use crate::error::{Error, Result};
use crate::metadata::{Field, Lookup, Object, Relation};
use crate::settings::Limits;
use crate::value::{Choices, Json, ObjectId, Type, Value};

const DEFAULT_PAGE_SIZE: usize = 50;

/// Reads arguments against a caller's metadata.
pub(super) struct Reader<'a> {
    shape: &'a Shape,
}

/// What a key of a filter, an order or an input names.
enum Member<'a> {
    Field(&'a Arc<Field>),
    /// The record behind a lookup.
    Lookup(&'a Arc<Field>, &'a Lookup),
    Relation(&'a Arc<Relation>),
}

impl<'a> Reader<'a> {
    pub fn new(caller: &'a Caller) -> Self {
        Self { shape: &caller.shape }
    }

    fn object(&self, id: ObjectId) -> Result<&'a Object> {
        self.shape.registry().object(id).map(Arc::as_ref)
    }

    /// The target of a lookup that is not polymorphic.
    fn target(&self, lookup: &Lookup) -> Result<&'a Object> {
        self.object(*lookup.targets.first().ok_or_else(|| Error::internal("a lookup with no target"))?)
    }
}

fn member<'a>(object: &'a Object, name: &str) -> Result<Member<'a>> {
    let of_field = |field: &'a Arc<Field>| match &field.lookup {
        _ if field.graphql_name == name => Some(Member::Field(field)),
        Some(lookup) if lookup.graphql_name == name => Some(Member::Lookup(field, lookup)),
        _ => None,
    };
    let relation =
        || object.relations.iter().find(|relation| relation.graphql_name == name).map(Member::Relation);
    object.fields.values().find_map(of_field).or_else(relation).ok_or_else(|| unknown(object, name))
}

/// The field with this GraphQL name.
pub(super) fn field_named<'a>(object: &'a Object, name: &str) -> Result<&'a Arc<Field>> {
    object.fields.values().find(|field| field.graphql_name == name).ok_or_else(|| unknown(object, name))
}

fn unknown(object: &Object, name: &str) -> Error {
    Error::bad_input(format!("{} has no field {name:?}", object.names.ty)).of_unknown_name()
}

/// A value in GraphQL's form, which differs from `Value::from_json` in naming options as enum values.
pub(super) fn value(json: &Json, ty: &Type) -> Result<Value> {
    match ty {
        _ if json.is_null() => Ok(Value::Null),
        Type::Select(choices) => option_id(choices, json).map(Value::Text),
        Type::MultiSelect(choices) => {
            items(json).iter().map(|item| option_id(choices, item)).collect::<Result<_>>().map(Value::List)
        }
        _ => Value::from_json(json, ty),
    }
}

fn option_id(choices: &Choices, json: &Json) -> Result<String> {
    let choice = json.as_str().and_then(|name| choices.by_graphql_name(name));
    choice.map(|choice| choice.id.clone()).ok_or_else(|| Error::bad_input(format!("{json} is not an option")))
}

/// The items of a list argument; none if it is null.
pub(super) fn items(json: &Json) -> &[Json] {
    json.as_array().map_or(&[], Vec::as_slice)
}

fn entries(json: &Json) -> impl Iterator<Item = (&str, &Json)> {
    json.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
}

/// An `Int` argument that may not be negative.
pub(super) fn count(name: &str, json: &Json) -> Result<Option<usize>> {
    let count = json.as_i64().map(usize::try_from).transpose();
    count.map_err(|_| Error::bad_input(format!("`{name}` cannot be negative")))
}

pub(super) fn page_size(name: &str, json: &Json, limits: &Limits) -> Result<usize> {
    match count(name, json)? {
        Some(size) if size > limits.page_size => Err(Error::limit(
            "page_size",
            format_args!("`{name}` is {size}; a page holds at most {}", limits.page_size),
        )),
        size => Ok(size.unwrap_or(DEFAULT_PAGE_SIZE.min(limits.page_size))),
    }
}
