//! Custom actions as typed root fields.

use std::sync::Arc;

use super::call::Call;
use super::execute::output;
use super::input;
use super::schema::{Builder, Effect, FieldDef, declare_type, field};
use crate::automation::custom::Output;
use crate::error::Result;
use crate::metadata::{Action, CustomAction, Field, OperationKind};
use crate::value::{Json, JsonMap};

pub(super) fn declare(api: &mut Builder<'_>) {
    let shape = api.shape;
    for action in shape.registry().automation().actions.iter().filter(|action| shape.may_run(&action.name)) {
        let mut root = field(&action.graphql_name, declare_output(api, action));
        if !action.input.is_empty() {
            root = root.arg("input", declare_input(api, action));
        }
        if let Some(description) = &action.description {
            root = root.doc(description);
        }
        let own = action.clone();
        let root = root.resolve(move |call| run(call, own.clone()));
        api.object(if action.kind == OperationKind::Query { "Query" } else { "Mutation" })
            .field(if action.transaction { root } else { root.effect(Effect::Standalone) });
    }
}

fn member(api: &mut Builder<'_>, declared: &Field, required: bool) -> FieldDef {
    let ty = declare_type(api, &declared.ty) + if required { "!" } else { "" };
    field(&declared.graphql_name, ty).doc(declared.description.as_ref().unwrap_or(&declared.label))
}

fn declare_input(api: &mut Builder<'_>, action: &CustomAction) -> String {
    let needed = |declared: &Field| declared.required && declared.default.is_none();
    for declared in &action.input {
        let member = member(api, declared, needed(declared));
        api.input(&action.input_type).field(member);
    }
    format!("{}{}", action.input_type, if action.input.iter().any(needed) { "!" } else { "" })
}

fn declare_output<'a>(api: &mut Builder<'_>, action: &'a CustomAction) -> &'a str {
    let shape = api.shape;
    for declared in &action.output {
        let member = member(api, declared, declared.required);
        let ty = api.object(&action.output_type).field(member);
        let Some(lookup) = &declared.lookup else { continue };
        if lookup.targets.iter().any(|target| shape.allows(*target, Action::Read)) {
            let only = lookup
                .targets
                .first()
                .filter(|_| lookup.targets.len() == 1)
                .and_then(|id| shape.registry().find(*id));
            ty.field(field(&lookup.graphql_name, only.map_or("SysRecord", |target| &target.names.ty)));
        }
    }
    if action.output.is_empty() { "JSON" } else { &action.output_type }
}

async fn run(call: Call, action: Arc<CustomAction>) -> Result<Json> {
    let read = |declared: &Field| {
        let given = call.raw("input").get(&declared.graphql_name);
        let value = given.map(|json| input::value(json, &declared.ty)).transpose();
        value.map_err(|error| error.at(format_args!("input.{}", declared.graphql_name)))
    };
    let given = action.input.iter().map(read).collect::<Result<_>>()?;
    let values = match call.services.automation.run_action(&call.session, &action, given).await? {
        Output::Fields(values) => values,
        Output::Free(json) => return Ok(json),
        Output::Nothing => return Ok(Json::Null),
    };
    let mut object = JsonMap::new();
    for (declared, value) in action.output.iter().zip(values) {
        let json = output(&value, &declared.ty);
        object.extend(declared.lookup.iter().map(|lookup| (lookup.graphql_name.clone(), json.clone())));
        object.insert(declared.graphql_name.clone(), json);
    }
    Ok(object.into())
}
