//! `/graphql`: from an HTTP request to its operations, and from their results to the response.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::request::Parts as Head;
use axum::http::{Method, StatusCode};
use axum::response::Response;
use futures_util::FutureExt;
use tokio::time::{Instant, timeout_at};
use tracing::{Instrument, Span};

use super::media::{self, Content, Media};
use super::params::{self, Operations, Params};
use super::reply::{Refusal, Reply, RequestId};
use super::{Server, body, json, multipart, telemetry, traces, websocket};
use crate::access::Principal;
use crate::error::{Error, Result};
use crate::graphql::{self, Upload};
use crate::value::Json;

pub(super) async fn handle(State(server): State<Arc<Server>>, request: Request) -> Response {
    if websocket::is_upgrade(request.headers()) {
        return Box::pin(websocket::upgrade(server, request)).await;
    }
    let started = Instant::now();
    let (head, mut body) = request.into_parts();
    let id = RequestId::of(&head.headers);
    let span = tracing::info_span!("request", id = id.as_str());
    let trace = traces::request(&head, &id);
    let accepted = Media::accepted(&head.headers);
    let exchange = Exchange {
        server: &server,
        head: &head,
        id: &id,
        media: accepted.unwrap_or(Media::Json),
        deadline: started + server.parts.settings.limits.request_time(),
    };

    let answered = async {
        let outcome = match accepted {
            Some(_) => AssertUnwindSafe(exchange.answer(&mut body)).catch_unwind().await,
            None => Ok(Err(Refusal::with(StatusCode::NOT_ACCEPTABLE, media::UNACCEPTABLE))),
        };
        let outcome = outcome.unwrap_or_else(|_| Err(Error::internal("the request panicked").into()));
        let reply = outcome.unwrap_or_else(|refusal| Reply::refused(refusal, id.as_str()));
        tracing::debug!(
            status = reply.status.as_u16(),
            elapsed_ms = started.elapsed().as_secs_f64() * 1e3,
            "Answered"
        );
        reply
    };
    let reply = answered.instrument(span).instrument(trace.clone()).await;
    traces::answered(&trace, &reply);
    body::discard(body);
    if server.parts.settings.metrics {
        telemetry::count(&reply, started.elapsed());
    }
    reply.into_http(exchange.media, &id)
}

/// One request on its way to an answer. Dropping it, as a client that leaves does, cancels its SQL.
struct Exchange<'a> {
    server: &'a Server,
    head: &'a Head,
    id: &'a RequestId,
    media: Media,
    deadline: Instant,
}

impl Exchange<'_> {
    async fn answer(&self, body: &mut Body) -> Result<Reply, Refusal> {
        let Server { admission, parts, .. } = self.server;
        if !matches!(self.head.method, Method::GET | Method::POST) {
            return Err(Refusal::with(StatusCode::METHOD_NOT_ALLOWED, "Use POST, or GET for queries"));
        }
        // Nothing is read from a caller who is not let in.
        let principal = self.in_time(self.server.authenticate(&self.head.headers)).await??;
        let _admitted = admission.enter(principal.tenant)?;
        let (operations, uploads) = self.in_time(self.read(body)).await??;

        match Operations::of(operations, &parts.settings.limits)? {
            Operations::One(params) => {
                admission.charge(&principal, 1)?;
                Ok(Reply::one(self.run(&principal, Ok(params), &uploads).await, self.media))
            }
            Operations::Batch(batch) => {
                admission.charge(&principal, batch.len())?;
                // In turn, so that an operation sees what the earlier ones wrote.
                let mut responses = Vec::with_capacity(batch.len());
                for params in batch {
                    responses.push(self.run(&principal, params, &uploads).await);
                }
                Ok(Reply::batch(responses))
            }
        }
    }

    async fn read(&self, body: &mut Body) -> Result<(Json, Arc<[Upload]>), Refusal> {
        let limits = &self.server.parts.settings.limits;
        if self.head.method == Method::GET {
            let query = self.head.uri.query().unwrap_or_default();
            return Ok((params::from_query_string(query, limits)?, Arc::default()));
        }
        match Content::of(&self.head.headers)? {
            Content::Json => {
                let bytes = body::read(body, limits.body_bytes).await?;
                Ok((json::parse(&bytes, "The body", limits)?, Arc::default()))
            }
            Content::Multipart(boundary) => Box::pin(multipart::read(body, boundary, limits)).await,
        }
    }

    async fn run(
        &self,
        principal: &Principal,
        params: Result<Params>,
        uploads: &Arc<[Upload]>,
    ) -> graphql::Response {
        let mut trace = Span::none();
        let outcome = async {
            let request = graphql::Request {
                uploads: uploads.clone(),
                read_only: self.head.method == Method::GET,
                id: self.id.shared(),
                ..self.server.documents.resolve(principal.tenant, params?)?
            };
            // An operation that is out of time before it starts must not start.
            if Instant::now() >= self.deadline {
                return Err(self.server.parts.settings.limits.out_of_time());
            }
            trace = traces::operation(&request);
            self.in_time(self.server.parts.engine.execute(principal, &request).instrument(trace.clone()))
                .await
        };
        let response =
            outcome.await.unwrap_or_else(|error| graphql::Response::refusal(error, self.id.as_str()));
        traces::executed(&trace, &response);
        response
    }

    async fn in_time<T>(&self, work: impl Future<Output = T>) -> Result<T> {
        timeout_at(self.deadline, work).await.map_err(|_| self.server.parts.settings.limits.out_of_time())
    }
}
