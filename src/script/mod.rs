//! Runs JavaScript in QuickJS. Each call has a thread and a runtime of its own, so nothing outlives it.

mod sandbox;

use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use tokio::sync::{mpsc, oneshot};

use self::sandbox::Budget;
use crate::error::{Error, ErrorCode, Result};
use crate::settings::Limits;
use crate::value::{Json, JsonMap, parse};

/// A JavaScript module.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Script {
    pub file: String,
    pub source: String,
    /// The names of the functions that it exports.
    pub exports: Vec<String>,
}

/// Why a script did not run to its end.
#[derive(Debug)]
pub(crate) enum Failure {
    Time,
    Memory,
    Threw { message: String, stack: String },
}

/// What a function is called with.
#[derive(Serialize)]
pub(crate) struct Invocation<'a> {
    pub arguments: &'a [Json],
    /// The data of its last argument, to which `graphql`, `reject` and `fetch` are added.
    pub context: &'a JsonMap,
    pub fetch: bool,
}

#[derive(Deserialize)]
pub(crate) struct Returned {
    #[serde(default)]
    pub result: Json,
    /// The keys of `context.record` that the function changed.
    pub changes: JsonMap,
}

/// Something that a script asks of the gateway.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Ask {
    Graphql { query: String, variables: JsonMap },
    Fetch(Fetch),
    Reject { message: String, field: Option<String> },
    Log(String),
}

#[derive(Deserialize)]
pub(crate) struct Fetch {
    pub url: String,
    pub method: String,
    pub headers: Vec<(String, String)>,
    pub body: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Answer {
    Value(Json),
    /// Thrown inside the script, which may catch it.
    Throw {
        code: &'static str,
        message: String,
    },
}

/// The gateway's side of a running script.
#[async_trait::async_trait]
pub(crate) trait Host: Sync {
    /// An error ends the script, which cannot catch it.
    async fn answer(&self, ask: Ask) -> Result<Answer>;
}

impl Script {
    /// Evaluates a module to learn what it exports.
    pub fn load(file: &str, source: &str) -> Result<Self, Failure> {
        let (name, text) = (file.to_owned(), source.to_owned());
        let budget = Budget::new(&Limits::default());
        let exports = sandbox::thread(move || sandbox::exports(&name, &text, &budget))?
            .join()
            .map_err(|_| Failure::other("the script engine stopped"))??;
        Ok(Self { file: file.to_owned(), source: source.to_owned(), exports })
    }

    /// Calls an exported function. Dropping the future stops the script.
    pub async fn call(
        self: &Arc<Self>,
        function: &str,
        invocation: &Invocation<'_>,
        limits: &Limits,
        host: &dyn Host,
    ) -> Result<Returned> {
        let failed = |failure: Failure| failure.into_error(function, limits);
        let input = serde_json::to_string(invocation).map_err(Error::internal)?;
        let budget = Budget::new(limits);
        let _stop = budget.stop_on_drop();
        let (ask, mut asked) = mpsc::unbounded_channel::<(String, oneshot::Sender<String>)>();
        let (finish, mut finished) = oneshot::channel();
        let (script, name, thread_budget) = (self.clone(), function.to_owned(), budget.clone());
        sandbox::thread(move || {
            let host = move |request| {
                let (reply, answer) = oneshot::channel();
                ask.send((request, reply)).ok()?;
                answer.blocking_recv().ok()
            };
            finish.send(sandbox::call(&script, &name, input, &thread_budget, host)).ok();
        })
        .map_err(failed)?;

        let unreadable = |error| failed(Failure::other(format_args!("it passed an unusable value: {error}")));
        let mut first_operation = true;
        loop {
            tokio::select! {
                biased;
                outcome = &mut finished => {
                    let output = outcome.map_err(Error::internal)?.map_err(failed)?;
                    return parse::typed(output.as_bytes()).map_err(unreadable);
                }
                // Some built-in functions never look at the clock, so the wait has a deadline too.
                () = tokio::time::sleep(budget.left()) => return Err(failed(Failure::Time)),
                Some((request, reply)) = asked.recv() => {
                    let ask: Ask = parse::typed(request.as_bytes()).map_err(unreadable)?;
                    // `fetch` has a timeout of its own, and the first operation may have a schema to build.
                    let is_free = match ask {
                        Ask::Graphql { .. } => std::mem::take(&mut first_operation),
                        _ => matches!(ask, Ask::Fetch(_)),
                    };
                    let started = Instant::now();
                    let answer = host.answer(ask).await?;
                    if is_free {
                        budget.extend(started.elapsed());
                    }
                    if budget.left().is_zero() {
                        return Err(failed(Failure::Time));
                    }
                    reply.send(serde_json::to_string(&answer).map_err(Error::internal)?).ok();
                }
            }
        }
    }
}

impl Failure {
    fn other(message: impl ToString) -> Self {
        Self::Threw { message: message.to_string(), stack: String::new() }
    }

    /// The line of `file` at which the script failed, counted from 1.
    pub fn line(&self, file: &str) -> Option<usize> {
        let Self::Threw { stack, .. } = self else { return None };
        let (_, place) = stack.split_once(&format!("{file}:"))?;
        place.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    }

    fn into_error(self, function: &str, limits: &Limits) -> Error {
        match self {
            Self::Time => Error::limit(
                "script_ms",
                format_args!("The handler {function} ran for more than {} ms", limits.script_ms),
            ),
            Self::Memory => Error::limit(
                "script_bytes",
                format_args!("The handler {function} needed more than {} bytes", limits.script_bytes),
            ),
            Self::Threw { message, stack } => {
                Error::new(ErrorCode::Internal, format!("The handler {function} failed: {message}"))
                    .caused_by(stack.trim())
            }
        }
    }
}
