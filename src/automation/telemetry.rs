//! The spans and metrics of background work. They hold names, ids and codes, and nothing of a record or a payload.

use tracing::field::Empty;
use tracing::{Span, trace_span};

use crate::error::Error;
use crate::store::automation::deliveries::{Row, Status};
use crate::store::automation::name_of;
use crate::value::{RecordId, TenantId};

const ATTEMPTS: &str = "plinth_outbox_deliveries_total";

/// One run of a scheduled workflow in one tenant.
pub(super) fn schedule(tenant: TenantId, workflow: &str) -> Span {
    trace_span!(
        target: "plinth::trace",
        "schedule",
        otel.status_code = Empty,
        plinth.tenant_id = tenant.0,
        plinth.workflow = workflow,
        "error.type" = Empty,
    )
}

/// One record of the current run. It begins a trace of its own, since a run may have any number.
pub(super) fn visit(tenant: TenantId, workflow: &str, record: RecordId) -> Span {
    let span = trace_span!(
        target: "plinth::trace",
        parent: None,
        "workflow",
        otel.status_code = Empty,
        plinth.tenant_id = tenant.0,
        plinth.workflow = workflow,
        plinth.record_id = %record,
        "error.type" = Empty,
    );
    span.follows_from(Span::current());
    span
}

pub(super) fn failed(span: &Span, error: &Error) {
    span.record("otel.status_code", "error").record("error.type", error.code().as_str());
}

/// One attempt at a delivery.
pub(super) fn delivery(row: &Row) -> Span {
    trace_span!(
        target: "plinth::trace",
        "delivery",
        otel.kind = "client",
        otel.status_code = Empty,
        plinth.tenant_id = row.tenant_id,
        plinth.workflow = row.workflow,
        plinth.delivery.id = %row.id,
        plinth.delivery.channel = name_of(&row.channel),
        plinth.delivery.attempt = row.attempts,
        plinth.delivery.outcome = Empty,
        "error.type" = Empty,
    )
}

/// `row` is the delivery as the attempt leaves it.
pub(super) fn attempted(span: &Span, row: &Row) {
    let outcome = outcome(row.status);
    metrics::counter!(ATTEMPTS, "outcome" => outcome).increment(1);
    span.record("plinth.delivery.outcome", outcome);
    if let Some(reason) = &row.error {
        span.record("otel.status_code", "error").record("error.type", reason);
        tracing::warn!(
            delivery = %row.id,
            workflow = row.workflow,
            attempts = row.attempts,
            outcome,
            reason,
            "A delivery did not go through"
        );
    }
}

pub(super) fn backlog(pending: u64) {
    metrics::gauge!("plinth_outbox_pending").set(pending as f64);
    // A counter that first appeared at 1 would show no increase, and so raise no alert.
    for status in [Status::Delivered, Status::Pending, Status::Failed] {
        metrics::counter!(ATTEMPTS, "outcome" => outcome(status)).increment(0);
    }
}

fn outcome(status: Status) -> &'static str {
    match status {
        Status::Delivered => "delivered",
        Status::Pending => "retried",
        Status::Failed => "failed",
    }
}
