//! Handlers written in Rust, and the context that every handler is called with.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use super::{Automation, on_fresh_stack};
use crate::error::{Error, ErrorCode, Result, Violation};
use crate::records::Session;
use crate::value::{Json, JsonMap};

type Function = dyn Fn(HandlerContext) -> BoxFuture<'static, Result<Json>> + Send + Sync;

/// Functions that triggers, workflows and custom actions call by name, as they call a script's exports.
#[derive(Clone, Default)]
pub(crate) struct Handlers(BTreeMap<String, Arc<Function>>);

impl Handlers {
    pub fn add<F>(&mut self, name: &str, handler: impl Fn(HandlerContext) -> F + Send + Sync + 'static)
    where
        F: Future<Output = Result<Json>> + Send + 'static,
    {
        self.0.insert(name.to_owned(), Arc::new(move |context| Box::pin(handler(context))));
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub(super) fn get(&self, name: &str) -> Option<&Arc<Function>> {
        self.0.get(name)
    }
}

/// What a handler is called with. Records are JSON objects keyed by declared field names, in which a select
/// is its option's value and a decimal is a string.
///
/// It holds the transaction open, so it must not be kept once the handler has returned.
pub struct HandlerContext(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub automation: Automation,
    pub session: Session,
    pub reach: Reach,
    pub arguments: Vec<Json>,
    /// `record`, `previous`, `parameters` and the like, as a script gets them.
    pub data: JsonMap,
    pub effects: Mutex<Effects>,
}

/// What a handler may do beyond its session. Only an action with `transaction: false` has either.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    pub fetch: bool,
    /// Whether each `graphql` call is a transaction of its own.
    pub commits: bool,
}

#[derive(Default)]
pub(super) struct Effects {
    pub changes: JsonMap,
    /// An operation that failed may have written half of what it meant to, so its transaction must fail too.
    pub failure: Option<Error>,
}

impl fmt::Debug for HandlerContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HandlerContext").finish_non_exhaustive()
    }
}

impl HandlerContext {
    /// The record as it was when the handler was called. Null in a custom action.
    pub fn record(&self) -> &Json {
        self.0.get("record")
    }

    /// The record before this write. Null for a new one.
    pub fn previous(&self) -> &Json {
        self.0.get("previous")
    }

    /// In a trigger, `insert`, `update` or `delete`.
    pub fn operation(&self) -> Option<&str> {
        self.0.get("operation").as_str()
    }

    /// The `parameters` of a workflow's action.
    pub fn parameters(&self) -> &Json {
        self.0.get("parameters")
    }

    /// The input of a custom action.
    pub fn input(&self) -> &Json {
        self.0.get("input")
    }

    /// The arguments of a call from a formula.
    pub fn arguments(&self) -> &[Json] {
        &self.0.arguments
    }

    /// The acting user's record, with their `roles`. Null if there is none, as in a scheduled run.
    pub fn user(&self) -> &Json {
        self.0.get("user")
    }

    /// Changes a field of the record, as before-triggers and workflows' handlers may.
    pub fn set(&self, field: &str, value: impl Into<Json>) {
        self.0.effects().changes.insert(field.to_owned(), value.into());
    }

    /// The error to return in order to refuse the write: `VALIDATION_FAILED`, with this message.
    pub fn reject(&self, message: impl Into<String>) -> Error {
        rejection(message.into(), None)
    }

    /// Runs an operation in the handler's transaction and returns its data. If it fails, so does that transaction.
    pub async fn graphql(&self, query: &str, variables: Json) -> Result<Json> {
        let variables = match variables {
            Json::Object(variables) => variables,
            Json::Null => JsonMap::new(),
            _ => return Err(Error::bad_input("The variables must be an object")),
        };
        on_fresh_stack(self.0.clone().graphql(query.to_owned(), variables).boxed()).await
    }
}

impl Shared {
    fn get(&self, key: &str) -> &Json {
        self.data.get(key).unwrap_or(&Json::Null)
    }

    pub fn effects(&self) -> MutexGuard<'_, Effects> {
        self.effects.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn graphql(self: Arc<Self>, query: String, variables: JsonMap) -> Result<Json> {
        let operations = self.automation.operations.get().and_then(std::sync::Weak::upgrade);
        let operations =
            operations.ok_or_else(|| Error::new(ErrorCode::Unavailable, "The gateway is shutting down"))?;
        let execute = |session: Session| {
            let (operations, query, variables) = (&operations, &query, variables.clone());
            async move { operations.execute_in(&session, query, variables).await }.boxed()
        };
        if self.reach.commits {
            let chain = self.session.chain();
            return self
                .automation
                .transact(&self.session.caller, |session| execute(session.with_chain(chain)))
                .await;
        }
        execute(self.session.clone()).await.inspect_err(|error| {
            if self.session.conn.in_transaction() {
                self.effects().failure.get_or_insert_with(|| error.clone());
            }
        })
    }
}

pub(super) fn rejection(message: String, field: Option<String>) -> Error {
    Error::invalid(&[Violation { field, rule: "rejected".to_owned(), message }])
}
