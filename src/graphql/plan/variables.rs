//! Checks a request's variables against their declared types.

use std::collections::HashMap;

use apollo_compiler::ast::Type;
use apollo_compiler::executable::Operation;
use apollo_compiler::schema::{ExtendedType, InputObjectType};
use apollo_compiler::{Name, Node, Schema};

use super::arguments::constant;
use super::size::check_container;
use crate::error::{Error, Result};
use crate::graphql::schema::MEMBER_BYTES;
use crate::settings::Limits;
use crate::value::{Json, JsonMap, excerpt};

/// An operation's variables, with just the part of the schema that they reach.
pub(super) struct Variables {
    declared: Vec<(Name, Type, Option<Json>)>,
    types: HashMap<Name, ExtendedType>,
}

impl Variables {
    pub fn new(schema: &Schema, operation: &Operation) -> Self {
        let mut types = HashMap::new();
        let mut pending: Vec<&Name> = operation.variables.iter().map(|v| v.ty.inner_named_type()).collect();
        while let Some(name) = pending.pop() {
            let Some(ty) = schema.types.get(name).filter(|_| !types.contains_key(name)) else { continue };
            if let ExtendedType::InputObject(input) = ty {
                pending.extend(input.fields.values().map(|field| field.ty.inner_named_type()));
            }
            types.insert(name.clone(), ty.clone());
        }
        let declared = operation.variables.iter().map(|variable| {
            let default = variable.default_value.as_ref().map(|value| constant(schema, value, &variable.ty));
            (variable.name.clone(), Type::clone(&variable.ty), default)
        });
        Self { declared: declared.collect(), types }
    }

    /// Roughly the memory that it keeps alive once its schema has gone.
    pub fn bytes(&self) -> usize {
        let member = |doc: &Option<Node<str>>| MEMBER_BYTES + doc.as_deref().map_or(0, str::len);
        let members = |ty: &ExtendedType| match ty {
            ExtendedType::InputObject(input) => input.fields.values().map(|it| member(&it.description)).sum(),
            ExtendedType::Enum(options) => options.values.values().map(|it| member(&it.description)).sum(),
            _ => 0,
        };
        self.types.values().map(|ty| MEMBER_BYTES + members(ty)).sum()
    }

    /// A variable that is not supplied and has no default stays absent.
    pub fn coerce(&self, given: &JsonMap, limits: &Limits) -> Result<JsonMap> {
        let mut coerced = JsonMap::with_capacity(self.declared.len());
        for (name, ty, default) in &self.declared {
            let value = match (given.get(name.as_str()), default) {
                (Some(value), _) => {
                    check_size(value, limits, 1)?;
                    self.value(value, ty).map_err(|error| error.at(format_args!("Variable \"${name}\"")))?
                }
                (None, Some(default)) => default.clone(),
                (None, None) if ty.is_non_null() => {
                    let message = format!("Variable \"${name}\" of required type \"{ty}\" was not provided");
                    return Err(Error::bad_input(message));
                }
                (None, None) => continue,
            };
            coerced.insert(name.to_string(), value);
        }
        Ok(coerced)
    }

    fn value(&self, value: &Json, ty: &Type) -> Result<Json> {
        let wrong = || Error::bad_input(format!("expected {ty}, found {}", excerpt(value)));
        match value {
            Json::Null if ty.is_non_null() => return Err(wrong()),
            Json::Null => return Ok(Json::Null),
            Json::Array(items) if ty.is_list() => {
                let item =
                    |(index, item)| self.value(item, ty.item_type()).map_err(|e| e.at(format!("[{index}]")));
                return items.iter().enumerate().map(item).collect();
            }
            _ if ty.is_list() => return Ok(vec![self.value(value, ty.item_type())?].into()),
            _ => {}
        }
        let name = ty.inner_named_type();
        match (self.types.get(name), value) {
            (Some(ExtendedType::InputObject(input)), Json::Object(entries)) => self.object(entries, input),
            (Some(ExtendedType::Enum(options)), Json::String(text)) => {
                let is_known = options.values.contains_key(text.as_str());
                if is_known { Ok(value.clone()) } else { Err(wrong().of_unknown_name()) }
            }
            (Some(ExtendedType::Scalar(_)), _) => scalar(name, value).ok_or_else(wrong),
            _ => Err(wrong()),
        }
    }

    fn object(&self, entries: &JsonMap, input: &InputObjectType) -> Result<Json> {
        let mut coerced = JsonMap::with_capacity(entries.len());
        for (key, value) in entries {
            let unknown = || {
                Error::bad_input(format!("{} has no field {}", input.name, excerpt(&key.as_str().into())))
                    .of_unknown_name()
            };
            let field = input.fields.get(key.as_str()).ok_or_else(unknown)?;
            coerced.insert(key.clone(), self.value(value, &field.ty).map_err(|error| error.at(key))?);
        }
        for (name, field) in
            input.fields.iter().filter(|(_, field)| field.ty.is_non_null() || field.default_value.is_some())
        {
            if !coerced.contains_key(name.as_str()) {
                let missing =
                    || Error::bad_input(format!("{name} of required type {} was not provided", field.ty));
                let default =
                    field.default_value.as_ref().and_then(|value| value.to_i32()).ok_or_else(missing)?;
                coerced.insert(name.to_string(), default.into());
            }
        }
        Ok(coerced.into())
    }
}

/// Plinth's own scalars pass: the resolver that reads one knows what to say about it.
fn scalar(name: &str, value: &Json) -> Option<Json> {
    let whole = || value.as_f64().filter(|number| number.fract() == 0.0);
    match name {
        "Int" => whole().and_then(|number| i32::try_from(number as i64).ok()).map(Json::from),
        "Float" => value.as_f64().map(|_| value.clone()),
        "String" => value.is_string().then(|| value.clone()),
        "Boolean" => value.is_boolean().then(|| value.clone()),
        "ID" if !value.is_string() => whole().map(|_| value.to_string().into()),
        _ => Some(value.clone()),
    }
}

fn check_size(value: &Json, limits: &Limits, depth: usize) -> Result<()> {
    match value {
        Json::Array(items) => {
            check_container(limits, depth, items.len())?;
            items.iter().try_for_each(|item| check_size(item, limits, depth + 1))
        }
        Json::Object(entries) => {
            check_container(limits, depth, 0)?;
            entries.values().try_for_each(|item| check_size(item, limits, depth + 1))
        }
        _ => Ok(()),
    }
}
