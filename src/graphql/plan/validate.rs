//! Validates a document by the specification. apollo-compiler applies most rules; those on what is inside
//! lists and input objects are completed here.

use std::collections::HashSet;

use apollo_compiler::ast::{Document, Type, Value};
use apollo_compiler::executable::{Operation, Selection, SelectionSet};
use apollo_compiler::schema::ExtendedType;
use apollo_compiler::validation::{Valid, WithErrors};
use apollo_compiler::{ExecutableDocument, Name, Node, Schema};

use super::invalid;
use super::parse::{position, refusal};
use crate::error::ErrorCode;
use crate::graphql::response::{Located, Refusal};
use crate::value::closest;

/// Suggestions come from the caller's own schema, and are left out where introspection is off.
pub(super) fn validate(
    schema: &Valid<Schema>,
    document: &Document,
    suggest: bool,
) -> Result<Valid<ExecutableDocument>, Refusal> {
    let amend = |message: String| match suggestion(schema, &message).filter(|_| suggest) {
        Some(name) => format!("{message} Did you mean \"{name}\"?"),
        None => message,
    };
    let document = document.to_executable_validate(schema).or_else(|failed| {
        let refusal =
            refusal(ErrorCode::GraphqlValidationFailed, &failed.errors, &false_alarms(&failed), amend);
        if refusal.0.is_empty() { Ok(Valid::assume_valid(failed.partial)) } else { Err(refusal) }
    })?;
    for operation in document.operations.iter() {
        let mut values = Values { schema, document: &document, operation, visited: HashSet::new() };
        for variable in &operation.variables {
            variable
                .default_value
                .iter()
                .try_for_each(|default| values.check(default, Some(&variable.ty), false))?;
        }
        values.selections(&operation.selection_set)?;
    }
    Ok(document)
}

/// The kinds of diagnostic that are no fault of this document.
fn false_alarms(failed: &WithErrors<ExecutableDocument>) -> Vec<&'static str> {
    let mut kinds = Vec::new();
    // A field that cannot be selected is dropped, which can leave its parent empty and its variables unused.
    if failed.errors.iter().any(|found| {
        matches!(
            found.error.unstable_error_name(),
            Some("UndefinedField" | "SubselectionOnScalarType" | "SubselectionOnEnumType")
        )
    }) {
        kinds.extend(["MissingSubselection", "UnusedVariable", "UnusedFragment"]);
    }
    // The library counts a subscription's root fields before those with one key are merged.
    let document = &failed.partial;
    let keys = |operation: &Operation| {
        operation.root_fields(document).map(|field| field.response_key()).collect::<HashSet<_>>().len()
    };
    if document.operations.iter().all(|operation| !operation.is_subscription() || keys(operation) == 1) {
        kinds.push("SubscriptionUsesMultipleFields");
    }
    kinds
}

/// For a message that quotes a field and then the type that lacks it.
fn suggestion<'a>(schema: &'a Schema, message: &str) -> Option<&'a str> {
    let mut quoted = message.split('"').skip(1).step_by(2);
    let (field, ty) = (quoted.next()?, quoted.next()?);
    let names: Vec<&Name> = match schema.types.get(ty)? {
        ExtendedType::Object(object) => object.fields.keys().collect(),
        ExtendedType::Interface(interface) => interface.fields.keys().collect(),
        ExtendedType::InputObject(input) => input.fields.keys().collect(),
        ExtendedType::Enum(options) => options.values.keys().collect(),
        ExtendedType::Scalar(_) | ExtendedType::Union(_) => return None,
    };
    closest(field, names.into_iter().map(Name::as_str)).filter(|name| *name != field)
}

struct Values<'a> {
    schema: &'a Schema,
    document: &'a ExecutableDocument,
    operation: &'a Operation,
    visited: HashSet<&'a Name>,
}

impl<'a> Values<'a> {
    fn selections(&mut self, set: &'a SelectionSet) -> Result<(), Refusal> {
        for selection in &set.selections {
            match selection {
                Selection::Field(field) => {
                    for argument in &field.arguments {
                        let Some(declared) = field.definition.argument_by_name(&argument.name) else {
                            continue;
                        };
                        self.check(&argument.value, Some(&declared.ty), declared.default_value.is_some())?;
                    }
                    self.selections(&field.selection_set)?;
                }
                Selection::InlineFragment(fragment) => self.selections(&fragment.selection_set)?,
                Selection::FragmentSpread(spread) => {
                    let fragment = self.document.fragments.get(&spread.fragment_name);
                    if let Some(fragment) = fragment.filter(|_| self.visited.insert(&spread.fragment_name)) {
                        self.selections(&fragment.selection_set)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// `ty` is None inside a JSON literal, where anything goes.
    fn check(&self, value: &Node<Value>, ty: Option<&Type>, has_default: bool) -> Result<(), Refusal> {
        match value.as_ref() {
            Value::Variable(name) => self.variable(value, name, ty, has_default),
            Value::List(items) => {
                let item_ty = ty.filter(|ty| ty.is_list()).map(Type::item_type);
                items.iter().try_for_each(|item| self.check(item, item_ty, false))
            }
            Value::Object(entries) => {
                let input = ty.and_then(|ty| self.schema.get_input_object(ty.inner_named_type()));
                let mut seen = HashSet::new();
                entries.iter().try_for_each(|(key, item)| {
                    if !seen.insert(key) {
                        return Err(
                            self.refuse(item, format!("There can be only one input field named \"{key}\"."))
                        );
                    }
                    let field = input.and_then(|input| input.fields.get(key));
                    self.check(item, field.map(|f| &*f.ty), field.is_some_and(|f| f.default_value.is_some()))
                })
            }
            _ => Ok(()),
        }
    }

    fn variable(
        &self,
        at: &Node<Value>,
        name: &Name,
        ty: Option<&Type>,
        has_default: bool,
    ) -> Result<(), Refusal> {
        let Some(variable) = self.operation.variables.iter().find(|variable| variable.name == *name) else {
            return Err(self.refuse(at, format!("Variable \"${name}\" is not defined.")));
        };
        let Some(ty) = ty else { return Ok(()) };
        let defaulted = has_default || variable.default_value.as_ref().is_some_and(|value| !value.is_null());
        if variable.ty.is_assignable_to(ty)
            || (defaulted && variable.ty.is_assignable_to(&ty.clone().nullable()))
        {
            return Ok(());
        }
        let given = &variable.ty;
        Err(self.refuse(
            at,
            format!("Variable \"${name}\" of type \"{given}\" used in position expecting type \"{ty}\"."),
        ))
    }

    fn refuse(&self, at: &Node<Value>, message: String) -> Refusal {
        let position = at.location().and_then(|span| span.line_column(&self.document.sources)).map(position);
        Refusal(vec![Located { position, ..invalid(message).into() }])
    }
}
