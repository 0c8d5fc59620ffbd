//! Custom actions, with the fields of their input and output.

use std::collections::HashSet;

use super::{Draft, Handlers, find_handler, find_role};
use crate::metadata::claims::Space;
use crate::metadata::naming::{self, camel, capitalized, pascal, stem};
use crate::metadata::resolve::{constraints, fields, lookups};
use crate::metadata::{
    CustomAction, CustomActionDef, Field, FieldDef, FieldKind, OperationKind, Role, Storage,
};
use crate::value::{FieldId, Type};

pub(super) fn resolve(draft: &mut Draft, handlers: &Handlers, def: &CustomActionDef) -> Option<CustomAction> {
    let about = format!("action `{}`", def.name);
    if let Some(fault) = naming::fault(&def.name) {
        draft.problems.error(&def.origin.key("name"), format!("{about} has an invalid name: {fault}"));
        return None;
    }
    let (graphql_name, type_name) = (camel(&def.name), pascal(&def.name));
    let (input_type, output_type) = (format!("{type_name}Input"), format!("{type_name}Output"));
    let root = if def.kind == OperationKind::Query { Space::Query } else { Space::Mutation };
    let names =
        [(root, graphql_name.clone()), (Space::Type, input_type.clone()), (Space::Type, output_type.clone())];
    if !draft.claim(&about, &def.origin, names) {
        return None;
    }

    let mut roles = vec![Role::OWNER.to_owned()];
    for (index, name) in def.roles.iter().enumerate() {
        roles.extend(find_role(
            &draft.registry,
            name,
            &about,
            &def.origin.key("roles").item(index),
            &mut draft.problems,
        ));
    }
    let handler = def.handler.as_deref().unwrap_or(&def.name);
    let handler = find_handler(handlers, handler, &about, &def.origin.key("handler"), &mut draft.problems);
    Some(CustomAction {
        name: def.name.clone(),
        description: def.description.clone(),
        kind: def.kind,
        input: members(draft, &def.input, &input_type, &about),
        output: members(draft, &def.output, &output_type, &about),
        roles,
        handler: handler?,
        run_as: def.run_as,
        transaction: def.transaction.unwrap_or(true),
        graphql_name,
        input_type,
        output_type,
    })
}

fn members(draft: &mut Draft, defs: &[FieldDef], type_name: &str, action: &str) -> Vec<Field> {
    let (mut members, mut taken) = (Vec::new(), HashSet::new());
    for def in defs {
        let about = format!("field `{}` of {action}", def.name);
        let Some(field) = member(draft, def, type_name, &about) else { continue };
        let mut names = std::iter::once(&field.graphql_name)
            .chain(field.lookup.iter().map(|lookup| &lookup.graphql_name));
        if !names.all(|name| taken.insert(name.clone())) {
            draft.problems.error(&def.origin, format!("{about} has the name of another"));
        }
        members.push(field);
    }
    members
}

fn member(draft: &mut Draft, def: &FieldDef, type_name: &str, about: &str) -> Option<Field> {
    let mut def = def.clone();
    def.name_options();
    let fault = match naming::fault(&def.name) {
        Some(fault) => Some(format!("has an invalid name: {fault}")),
        None if def.is_computed() || def.kind == Some(FieldKind::Autonumber) => {
            Some("cannot be computed".to_owned())
        }
        None if !naming::is_graphql_name(&fields::graphql_name(&def)) => {
            Some("needs a valid `graphqlName`".to_owned())
        }
        None => None,
    };
    if let Some(fault) = fault {
        draft.problems.error(&def.origin, format!("{about} {fault}"));
        return None;
    }
    let mut field = fields::plain(FieldId(0), &def, Type::Text, Storage::Extra);
    field.ty =
        (field.kind.traits().ty)(&def, &|| format!("{type_name}{}Enum", capitalized(&field.graphql_name)))?;
    field.required = def.required;
    field.lookup = lookups::resolve(draft, &def, None, type_name, about);
    if field.lookup.is_some() {
        field.graphql_name = format!("{}Id", stem(&field.graphql_name));
    }
    let enums = field.ty.choices().map(|choices| (Space::Type, choices.graphql_name.clone()));
    draft.claim(about, &def.origin, enums);
    fields::check_options(draft, &def, Some(&field.ty), about);
    constraints::apply(draft, &mut field, &def, None, about);
    Some(field)
}
