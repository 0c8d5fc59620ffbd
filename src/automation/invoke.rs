//! Calls a handler, in JavaScript or in Rust, and reads what it did to the record.

use std::sync::Arc;

use serde_json::json;

use super::handler::{Reach, Shared, rejection};
use super::{Automation, HandlerContext, load, on_fresh_stack};
use crate::error::{Error, ErrorCode, Result};
use crate::formula::Expr;
use crate::metadata::{Field, Handler, Object};
use crate::records::{Session, Subject};
use crate::script::{Answer, Ask, Host, Invocation};
use crate::store::select::RowLock;
use crate::value::{FieldId, Json, JsonMap, ObjectId, Record, RecordId, Value, suggestion};

/// One call of a handler.
#[derive(Default)]
pub(super) struct Call<'a> {
    /// The record that it is about. The subject's host is not used.
    pub subject: Option<Subject<'a>>,
    pub may_edit: bool,
    pub arguments: Vec<Json>,
    /// Further keys of the context, such as `parameters`.
    pub data: Vec<(&'static str, Json)>,
    pub reach: Reach,
}

pub(super) struct Called {
    pub result: Json,
    pub edits: Vec<(FieldId, Value)>,
}

impl Automation {
    pub(super) async fn invoke(
        &self,
        session: &Session,
        handler: &Handler,
        call: Call<'_>,
    ) -> Result<Called> {
        let shared = Arc::new(Shared {
            automation: self.clone(),
            session: session.clone(),
            reach: call.reach,
            data: context_data(session, &call).await?,
            arguments: call.arguments,
            effects: Default::default(),
        });
        let context = HandlerContext(shared.clone());
        let result = match (&handler.script, self.parts.handlers.get(&handler.name)) {
            (Some(script), _) => {
                let invocation = Invocation {
                    arguments: &shared.arguments,
                    context: &shared.data,
                    fetch: call.reach.fetch,
                };
                let returned =
                    script.call(&handler.name, &invocation, &session.settings.limits, &context).await?;
                shared.effects().changes = returned.changes;
                returned.result
            }
            (None, Some(function)) => on_fresh_stack(function(context)).await?,
            (None, None) => return Err(fault(handler, "is registered in Rust, but not in this program")),
        };

        let effects = std::mem::take(&mut *shared.effects());
        if let Some(failure) = effects.failure {
            return Err(failure);
        }
        let edit = |(name, json): (&String, &Json)| match call.subject.filter(|_| call.may_edit) {
            Some(subject) => read_edit(subject.object, name, json).map_err(|why| fault(handler, why)),
            None => Err(fault(
                handler,
                format_args!(
                    "set `{name}`, but only before-triggers and `customHandler` actions can edit the record"
                ),
            )),
        };
        Ok(Called { result, edits: effects.changes.iter().map(edit).collect::<Result<_>>()? })
    }
}

/// A mistake of the handler's author, not of the caller.
pub(super) fn fault(handler: &Handler, what: impl std::fmt::Display) -> Error {
    Error::new(ErrorCode::Internal, format!("The handler {} {what}", handler.name))
}

fn read_edit(object: &Object, name: &str, json: &Json) -> Result<(FieldId, Value), String> {
    let Some(field) = object.field_named(name) else {
        let hint = suggestion(name, object.fields.values().map(|field| field.name.as_str()));
        return Err(format!("set `{name}`, which is not a field of {}{hint}", object.name));
    };
    if field.formula().is_some() || field.id.is_built_in() {
        return Err(format!("set `{name}`, which Plinth works out itself"));
    }
    let value = Value::from_json(json, &field.ty)
        .map_err(|error| format!("set `{name}` wrongly: {}", error.message()))?;
    Ok((field.id, value))
}

async fn context_data(session: &Session, call: &Call<'_>) -> Result<JsonMap> {
    let (mut record, mut previous) = (Json::Null, Json::Null);
    if let Some(Subject { object, record: current, prior, .. }) = call.subject {
        record = with_formulas(session, object, current).await?.into();
        if let Some(prior) = prior {
            previous = with_formulas(session, object, prior).await?.into();
        }
    }
    let common = [
        ("record", record),
        ("previous", previous),
        ("parameters", json!({})),
        ("user", user(session).await?),
    ];
    Ok(common.into_iter().chain(call.data.clone()).map(|(key, value)| (key.to_owned(), value)).collect())
}

async fn user(session: &Session) -> Result<Json> {
    let Some(id) = session.caller.user else { return Ok(Json::Null) };
    let users = session.caller.registry().object(ObjectId::USER)?;
    let Some(record) = load(session, users, id, RowLock::None).await? else { return Ok(Json::Null) };
    let mut user = stored_fields(users, &record);
    user.insert("roles".to_owned(), json!(*session.caller.roles));
    Ok(user.into())
}

fn stored_fields(object: &Object, record: &Record) -> JsonMap {
    let stored = object.fields.values().filter(|field| field.formula().is_none());
    stored.map(|field| (field.name.clone(), record.get(field.id).to_json(&field.ty))).collect()
}

/// A tenant's own formulas are left out: scripts cannot know of them, and one that fails must not stop a write.
async fn with_formulas(session: &Session, object: &Object, record: &Record) -> Result<JsonMap> {
    let declared = object.fields.values().filter(|field| field.system || !object.system);
    let (fields, formulas): (Vec<&Field>, Vec<&Expr>) =
        declared.filter_map(|field| Some((&**field, &**field.formula()?))).unzip();
    let values = session.evaluate_all(Subject::new(object, record, None), &formulas).await?;
    let mut json = stored_fields(object, record);
    json.extend(
        fields.iter().zip(values).map(|(field, value)| (field.name.clone(), value.to_json(&field.ty))),
    );
    Ok(json)
}

#[async_trait::async_trait]
impl Host for HandlerContext {
    async fn answer(&self, ask: Ask) -> Result<Answer> {
        let outcome = match ask {
            Ask::Graphql { query, variables } => self.graphql(&query, variables.into()).await,
            Ask::Fetch(request) if self.0.reach.fetch => self.0.automation.fetch(request).await,
            Ask::Fetch(_) => Err(Error::forbidden("Only an action with `transaction: false` has fetch")),
            Ask::Reject { message, field } => {
                let record = self.record().get("id").and_then(Json::as_str).and_then(RecordId::parse);
                let object = record.and_then(|id| self.0.session.caller.registry().find(id.object()));
                let known = object.zip(field.as_deref()).and_then(|(object, name)| object.field_named(name));
                return Err(rejection(message, known.map(|known| known.graphql_name.clone()).or(field)));
            }
            Ask::Log(line) => {
                tracing::info!(target: "plinth::script", "{line}");
                Ok(Json::Null)
            }
        };
        match outcome {
            Ok(value) => Ok(Answer::Value(value)),
            Err(error) if !self.0.session.conn.in_transaction() => {
                Ok(Answer::Throw { code: error.code().as_str(), message: error.message().to_owned() })
            }
            Err(error) => Err(error),
        }
    }
}
