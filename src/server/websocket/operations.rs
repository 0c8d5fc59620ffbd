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

use super::protocol::State;
use super::{Close, Socket};
use crate::error::{Error, ErrorCode, Result};
use crate::graphql::{Outcome, Request, Response};
use crate::server::params::Params;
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
        let is_one_too_many =
            socket.operations().len() > socket.server.parts.settings.limits.socket_subscriptions;
        // In a task of its own, a transaction does not wait for a client that has stopped reading.
        let task = AbortOnDropHandle::new(tokio::spawn(async move {
            if let Some(previous) = previous {
                previous.await.ok();
            }
            let message: Json = serde_json::from_str(&request.query).unwrap_or_default();
            let outcome = match is_one_too_many {
                true => Err(socket
                    .refusal(Error::limit("socket_subscriptions", "The socket has too many operations"))),
                false => socket.run(message["payload"].clone(), starting, &results).await,
            };
            if let Err(refusal) = outcome {
                socket.fail(message["id"].as_str().unwrap_or_default(), &refusal).await;
            }
        }));
        stream::poll_fn(move |context| {
            let _alive = &task;
            received.poll_recv(context)
        })
        .map(|body| carry(&body))
        .boxed()
    }
}

impl Socket {
    /// Sends each response to `results`. An error ends the operation without one.
    async fn run(
        &self,
        payload: Json,
        starting: oneshot::Sender<()>,
        results: &mpsc::Sender<Bytes>,
    ) -> Result<(), Response> {
        let (server, parts) = (&self.server, &self.server.parts);
        let limits = &parts.settings.limits;
        let credential = self.credential.get().cloned().flatten();
        let admit = async {
            let principal = parts.services.identity.authenticate(credential.as_deref()).await?;
            server.admission.charge(&principal, 1)?;
            let request = server.documents.resolve(principal.tenant, Params::of(payload)?)?;
            Ok::<_, Error>((principal, Request { id: self.id.shared(), ..request }))
        };
        let (principal, request) = admit.await.map_err(|error| self.refusal(error))?;
        let late = |_| self.refusal(limits.out_of_time());
        let subscription = timeout(limits.request_time(), parts.feed.subscribe(credential, &request))
            .await
            .map_err(late)??;
        drop(starting);

        let Some(mut subscription) = subscription else {
            let admitted = server.admission.enter(principal.tenant).map_err(|error| self.refusal(error))?;
            let executed = Box::pin(parts.engine.execute(&principal, &request));
            let response = timeout(limits.request_time(), executed).await.map_err(late)?;
            drop(admitted);
            if response.outcome != Outcome::Executed {
                return Err(response);
            }
            results.send(response.body.into()).await.ok();
            return Ok(());
        };
        loop {
            for event in subscription.next().await?.iter() {
                if results.send(event.clone()).await.is_err() {
                    return Ok(());
                }
            }
        }
    }

    fn refusal(&self, error: Error) -> Response {
        Response::refusal(error, self.id.as_str())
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
