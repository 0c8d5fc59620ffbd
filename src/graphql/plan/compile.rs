//! From an operation's text to its plan: parse, validate, check the variables, select.

use std::sync::Arc;

use super::collect::Source;
use super::parse::parse;
use super::select::Planner;
use super::switches::{directive_variables, switch_values};
use super::validate::validate;
use super::{Plan, Prepared, Selection, Variables, invalid};
use crate::access::Shape;
use crate::error::{Error, Result};
use crate::graphql::response::Refusal;
use crate::graphql::schema::Effect;
use crate::graphql::{Request, Schemas};
use crate::settings::Settings;

pub(super) fn compile(
    schemas: &Schemas,
    shape: &Shape,
    settings: &Settings,
    request: &Request,
) -> Result<Prepared, Refusal> {
    let document = parse(&request.query, &settings.limits)?;
    let api = schemas.get(shape)?;
    let document = validate(&api.schema, &document, settings.introspection)?;
    let operation = document.operations.get(request.operation_name.as_deref());
    let operation = operation.map_err(|error| Error::bad_input(error.message().to_string()))?;
    let declared = Variables::new(&api.schema, operation);
    let variables = declared.coerce(&request.variables, &settings.limits)?;

    let source = Source { api: &api, document: &document, operation, variables: &variables };
    let mut planner = Planner::new(source, shape, settings, &request.query);
    let root = planner.root()?;
    // The answer to introspection is part of the plan, and any variable may have shaped it.
    let switches = if planner.has_introspected() {
        operation.variables.iter().map(|variable| variable.name.clone()).collect()
    } else {
        directive_variables(&document, operation)
    };
    let planned_for = switch_values(&switches, &variables);
    let plan = Plan {
        kind: operation.operation_type,
        effect: effect(&root)?,
        root,
        bytes: planner.bytes() + declared.bytes() + 4 * request.query.len(),
        variables: declared,
        switches: (switches, planned_for),
    };
    Ok(Prepared { plan: Arc::new(plan), variables })
}

fn effect(root: &Selection) -> Result<Effect> {
    let Some(most) = root.steps.iter().max_by_key(|step| step.effect()) else { return Ok(Effect::default()) };
    let fields = root.steps.iter().filter(|step| step.name != "__typename").count();
    if most.effect() == Effect::Standalone && fields > 1 {
        let name = &most.name;
        return Err(invalid(format!(
            "\"{name}\" runs outside a transaction, so it must be the operation's only field."
        )));
    }
    Ok(most.effect())
}
