//! Runs a socket's operations for async-graphql.

use std::sync::{Arc, Mutex, PoisonError};

use async_graphql::indexmap::IndexMap;
use async_graphql::{Data, Executor, Name, ServerError, Value};
use bytes::Bytes;
use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use serde::Deserialize;
use serde_json::value::RawValue;
use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;
use tokio_util::task::AbortOnDropHandle;
use tracing::{Instrument, Span};

use super::protocol::State;
use super::{Close, Socket};
use crate::error::{Error, ErrorCode, Result};
use crate::graphql::{Outcome, Request, Response, Subscription};
use crate::server::params::Params;
use crate::server::{telemetry, traces};
use crate::value::Json;

/// The key of a map that async-graphql writes as the JSON under it.
const RAW_JSON: &str = "$serde_json::private::RawValue";

#[derive(Clone)]
pub(super) struct Operations {
    socket: Arc<Socket>,
    /// Ends when the latest operation has started. The next one waits for that, so that a subscription never
    /// misses a mutation that was sent after it.
    started: Arc<Mutex<Option<oneshot::Receiver<()>>>>,
}

impl Operations {
    pub fn new(socket: Arc<Socket>) -> Self {
        Self { socket, started: Arc::default() }
    }
}

impl Executor for Operations {
    async fn execute(&self, request: async_graphql::Request) -> async_graphql::Response {
        self.execute_stream(request, None).next().await.unwrap_or_default()
    }

    fn execute_stream(
        &self,
        request: async_graphql::Request,
        _: Option<Arc<Data>>,
    ) -> BoxStream<'static, async_graphql::Response> {
        let (starting, started) = oneshot::channel();
        let previous = self.started.lock().unwrap_or_else(PoisonError::into_inner).replace(started);
        let (socket, (results, mut received)) = (self.socket.clone(), mpsc::channel(1));
        let (id, log) = (request.query, tracing::info_span!("request", id = socket.id.as_str()));
        let payload = socket.take_payload(&id);
        let run = async move {
            if let Some(previous) = previous {
                previous.await.ok();
            }
            if let Err(refusal) = socket.run(payload, starting, &results).await {
                socket.fail(&id, &refusal).await;
            }
        };
        // In a task of its own, a transaction does not wait for a client that has stopped reading.
        let task = AbortOnDropHandle::new(tokio::spawn(run.instrument(log)));
        stream::poll_fn(move |context| {
            let _alive = &task;
            received.poll_recv(context)
        })
        .map(|body| carry(&body))
        .boxed()
    }
}

/// What an operation comes to within the time limit.
enum Started {
    Answered(Response),
    Subscribed(Box<Subscription>),
}

impl Socket {
    /// Marks the operation as running, unless it is one too many.
    fn take_payload(&self, id: &str) -> Result<Json> {
        let mut operations = self.operations();
        let state = operations.get_mut(id).map(|state| std::mem::replace(state, State::Running));
        match state {
            _ if operations.len() > self.server.parts.settings.limits.socket_subscriptions => {
                Err(Error::limit("socket_subscriptions", "The socket has too many operations"))
            }
            Some(State::Received(payload)) => Ok(payload),
            _ => Err(Error::internal("an operation started that was not received")),
        }
    }

    /// Sends each response to `results`. An error ends the operation without one.
    async fn run(
        &self,
        payload: Result<Json>,
        starting: oneshot::Sender<()>,
        results: &mpsc::Sender<Bytes>,
    ) -> Result<(), Response> {
        let started =
            Box::pin(self.start(payload, starting)).instrument(traces::socket(&self.headers, &self.id));
        match started.await {
            Started::Answered(response) => {
                if self.server.parts.settings.metrics {
                    telemetry::count_errors(&response.codes);
                }
                if response.outcome != Outcome::Executed {
                    return Err(response);
                }
                results.send(response.body.into()).await.ok();
                Ok(())
            }
            Started::Subscribed(mut subscription) => loop {
                for event in subscription.next().await?.iter() {
                    if results.send(event.clone()).await.is_err() {
                        return Ok(());
                    }
                }
            },
        }
    }

    async fn start(&self, payload: Result<Json>, starting: oneshot::Sender<()>) -> Started {
        let (server, parts) = (&self.server, &self.server.parts);
        let credential = self.credential.get().cloned().flatten();
        let mut trace = Span::none();
        let start = async {
            let principal = parts.services.identity.authenticate(credential.as_deref()).await?;
            server.admission.charge(&principal, 1)?;
            let request = server.documents.resolve(principal.tenant, Params::of(payload?)?)?;
            let request = Request { id: self.id.shared(), ..request };
            trace = traces::operation(&request);
            let subscribed = parts.feed.subscribe(credential, &request).instrument(trace.clone()).await;
            drop(starting);
            Ok(match subscribed {
                Err(refusal) => Started::Answered(refusal),
                Ok(Some(subscription)) => Started::Subscribed(Box::new(subscription)),
                Ok(None) => {
                    let _admitted = server.admission.enter(principal.tenant)?;
                    Started::Answered(
                        parts.engine.execute(&principal, &request).instrument(trace.clone()).await,
                    )
                }
            })
        };
        let limits = &parts.settings.limits;
        let started =
            timeout(limits.request_time(), start).await.unwrap_or_else(|_| Err(limits.out_of_time()));
        let started =
            started.unwrap_or_else(|error| Started::Answered(Response::refusal(error, self.id.as_str())));
        if let Started::Answered(response) = &started {
            traces::executed(&trace, response);
        }
        started
    }

    async fn fail(&self, id: &str, refusal: &Response) {
        let body: Json = serde_json::from_slice(&refusal.body).unwrap_or_default();
        if refusal.codes.contains(&ErrorCode::Unauthenticated) {
            self.close(Close::Unauthenticated, body["errors"][0]["message"].as_str().unwrap_or_default());
            // Left open, the operation is one that the client sends again when it reconnects.
            return std::future::pending().await;
        }
        if let Some(state) = self.operations().get_mut(id) {
            *state = State::Failed(body["errors"].clone());
        }
    }
}

/// A response that is already JSON, in the type that async-graphql sends.
fn carry(body: &[u8]) -> async_graphql::Response {
    #[derive(Deserialize)]
    struct Body<'a> {
        #[serde(borrow)]
        data: &'a RawValue,
        #[serde(default)]
        errors: Vec<ServerError>,
    }
    let Ok(Body { data, errors }) = serde_json::from_slice(body) else {
        return async_graphql::Response::from_errors(vec![ServerError::new("Internal error", None)]);
    };
    let raw = IndexMap::from([(Name::new(RAW_JSON), Value::String(data.get().to_owned()))]);
    let mut response = async_graphql::Response::new(Value::Object(raw));
    response.errors = errors;
    response
}
