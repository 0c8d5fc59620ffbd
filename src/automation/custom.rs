//! Custom actions: input checked like a record's fields, a handler, and output checked against its declaration.

use super::Automation;
use super::handler::Reach;
use super::invoke::{Call, fault};
use crate::error::{Error, Result, Violation};
use crate::metadata::{Action, CustomAction, Field, OperationKind, RunAs};
use crate::records::{Session, default_value, is_blank};
use crate::value::{Json, JsonMap, Value, same_name};

/// What an action answered.
pub(crate) enum Output {
    /// One value for each field of its `output`.
    Fields(Vec<Value>),
    /// It declares no `output`.
    Free(Json),
    Nothing,
}

impl Automation {
    /// `input` has an entry for each of the action's input fields, which is None if the client left it out.
    pub async fn run_action(
        &self,
        session: &Session,
        action: &CustomAction,
        input: Vec<Option<Value>>,
    ) -> Result<Output> {
        if !session.caller.shape.may_run(&action.name) {
            return Err(Error::forbidden(format!("None of your roles may run {}", action.graphql_name)));
        }
        let input: Json = accept_input(session, &action.input, input).await?.into();
        let session = match action.run_as {
            RunAs::Caller => session.within(&action.name)?,
            RunAs::System => session.elevated().within(&action.name)?,
        };
        let data = vec![("parameters", input.clone()), ("input", input)];
        let reach = Reach {
            fetch: !action.transaction,
            commits: !action.transaction && action.kind == OperationKind::Mutation,
        };
        let call = Call { data, reach, ..Call::default() };
        match self.invoke(&session, &action.handler, call).await?.result {
            Json::Null => Ok(Output::Nothing),
            result if action.output.is_empty() => Ok(Output::Free(result)),
            Json::Object(result) => {
                let read = |field| read_output(field, &result).map_err(|why| fault(&action.handler, why));
                action.output.iter().map(read).collect::<Result<_>>().map(Output::Fields)
            }
            _ => Err(fault(&action.handler, "must return an object with the action's output")),
        }
    }
}

async fn accept_input(session: &Session, fields: &[Field], values: Vec<Option<Value>>) -> Result<JsonMap> {
    let (mut input, mut violations) = (JsonMap::new(), Vec::<Violation>::new());
    for (field, value) in fields.iter().zip(values) {
        let value = value.or_else(|| default_value(&session.caller, field)).unwrap_or_default();
        // With `runAs: system` the handler could otherwise be pointed at a record that the caller cannot see.
        if let Some((lookup, id)) = field.lookup.as_ref().zip(value.as_id()) {
            let target = session.caller.registry().find(id.object());
            let target = target.filter(|object| {
                lookup.targets.contains(&object.id) && session.caller.shape.allows(object.id, Action::Read)
            });
            let found = match target {
                Some(object) => !session.by_ids(object, &[], &[id]).await?.rows.is_empty(),
                None => false,
            };
            if !found {
                return Err(Error::not_found("there is no such record")
                    .at(format_args!("input.{}", field.graphql_name)));
            }
        }
        match accept(field, value) {
            Ok(value) => drop(input.insert(field.name.clone(), value.to_json(&field.ty))),
            Err(broken) => violations.extend(broken),
        }
    }
    if violations.is_empty() { Ok(input) } else { Err(Error::invalid(&violations)) }
}

fn read_output(field: &Field, result: &JsonMap) -> Result<Value, String> {
    let given = result.iter().find(|(key, _)| same_name(key, &field.name) || **key == field.graphql_name);
    let value = Value::from_json(given.map_or(&Json::Null, |(_, json)| json), &field.ty)
        .map_err(|error| format!("returned a wrong `{}`: {}", field.name, error.message()))?;
    accept(field, value)
        .map_err(|broken| format!("returned a wrong output: {}", Error::invalid(&broken).message()))
}

fn accept(field: &Field, value: Value) -> Result<Value, Vec<Violation>> {
    if field.required && is_blank(&value) {
        let (name, message) = (Some(field.graphql_name.clone()), format!("{} is required", field.label));
        return Err(vec![Violation { field: name, rule: "required".to_owned(), message }]);
    }
    if value.is_null() { Ok(value) } else { field.accept(value) }
}
