//! The spans of a request's trace. They hold names and codes, and nothing that a client sent as a value.

use axum::http::HeaderMap;
use axum::http::request::Parts as Head;
use tracing::field::Empty;
use tracing::{Span, trace_span};

use super::reply::{Reply, RequestId};
use crate::graphql;

const LONGEST_NAME: usize = 128;

pub(super) fn request(head: &Head, id: &RequestId) -> Span {
    let span = trace_span!(
        target: "plinth::trace",
        "http",
        otel.name = %format_args!("{} /graphql", head.method),
        otel.kind = "server",
        otel.status_code = Empty,
        http.request.method = head.method.as_str(),
        http.route = "/graphql",
        http.response.status_code = Empty,
        plinth.request_id = id.as_str(),
    );
    #[cfg(feature = "otlp")]
    continue_trace(&span, &head.headers);
    span
}

/// One operation on a socket, as far as its answer or the start of its subscription. `headers` are the upgrade's.
#[cfg_attr(not(feature = "otlp"), expect(unused_variables))]
pub(super) fn socket(headers: &HeaderMap, id: &RequestId) -> Span {
    let span = trace_span!(
        target: "plinth::trace",
        "socket",
        otel.name = "WS /graphql",
        otel.kind = "server",
        http.route = "/graphql",
        plinth.request_id = id.as_str(),
    );
    #[cfg(feature = "otlp")]
    continue_trace(&span, headers);
    span
}

/// Obeys `traceparent`. A malformed one starts a new trace.
#[cfg(feature = "otlp")]
fn continue_trace(span: &Span, headers: &HeaderMap) {
    use opentelemetry::propagation::TextMapPropagator;
    use opentelemetry_sdk::propagation::TraceContextPropagator;
    use tracing_opentelemetry::OpenTelemetrySpanExt;

    if !span.is_disabled() {
        let headers = opentelemetry_http::HeaderExtractor(headers);
        span.set_parent(TraceContextPropagator::new().extract(&headers)).ok();
    }
}

pub(super) fn answered(span: &Span, reply: &Reply) {
    span.record("http.response.status_code", i64::from(reply.status.as_u16()));
    if reply.status.is_server_error() {
        span.record("otel.status_code", "error");
    }
}

/// The document stays out of the span, since it may hold values.
pub(super) fn operation(request: &graphql::Request) -> Span {
    let is_name = |name: &&str| name.len() <= LONGEST_NAME && apollo_compiler::Name::is_valid_syntax(name);
    trace_span!(
        target: "plinth::trace",
        "graphql",
        otel.status_code = Empty,
        graphql.operation.name = request.operation_name.as_deref().filter(is_name),
        "error.type" = Empty,
    )
}

pub(super) fn executed(span: &Span, response: &graphql::Response) {
    if let Some(code) = response.codes.first() {
        span.record("otel.status_code", "error").record("error.type", code.as_str());
    }
}
