//! `/metrics`. Every module records through the `metrics` facade; this adds the requests and renders it all.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::header;
use axum::routing::get;
use metrics::{counter, gauge, histogram};
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};

use super::Server;
use super::reply::Reply;
use crate::error::{Error, ErrorCode, Result};
use crate::gateway::Parts;

const SECONDS: [f64; 15] =
    [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0];

/// How often samples are folded into their buckets, which bounds memory when nobody scrapes.
const UPKEEP: Duration = Duration::from_secs(5);

pub(super) fn routes(parts: &Parts) -> Result<Router<Arc<Server>>> {
    let recorder = recorder()?;
    start_at_zero();
    let upkeep = recorder.clone();
    tokio::spawn(parts.stopping.clone().run_until_cancelled_owned(async move {
        loop {
            tokio::time::sleep(UPKEEP).await;
            upkeep.run_upkeep();
        }
    }));
    let scrape = |State(server): State<Arc<Server>>| async move {
        sample(&server).await;
        ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], recorder.render())
    };
    Ok(Router::new().route("/metrics", get(scrape)))
}

/// The facade has one recorder for the process. A program that has installed its own gets the figures there.
fn recorder() -> Result<PrometheusHandle> {
    static HANDLE: OnceLock<PrometheusHandle> = OnceLock::new();
    let builder = PrometheusBuilder::new().set_buckets(&SECONDS).map_err(Error::internal)?;
    let handle = HANDLE.get_or_init(|| {
        let recorder = builder.build_recorder();
        let handle = recorder.handle();
        metrics::set_global_recorder(recorder).ok();
        handle
    });
    Ok(handle.clone())
}

/// A series that first appears at 1 has no rate, so an alert would miss the first failure.
fn start_at_zero() {
    for code in [ErrorCode::Internal, ErrorCode::Unavailable] {
        counter!("plinth_errors_total", "code" => code.as_str()).increment(0);
    }
    for status in ["200", "503"] {
        counter!("plinth_requests_total", "status" => status).increment(0);
    }
}

pub(super) fn count(reply: &Reply, elapsed: Duration) {
    counter!("plinth_requests_total", "status" => reply.status.as_str().to_owned()).increment(1);
    histogram!("plinth_request_duration_seconds").record(elapsed);
    count_errors(&reply.codes);
}

pub(super) fn count_errors(codes: &[ErrorCode]) {
    for code in codes {
        counter!("plinth_errors_total", "code" => code.as_str()).increment(1);
    }
}

/// Reads the levels that are not worth recording at each change.
async fn sample(server: &Server) {
    let services = &server.parts.services;
    gauge!("plinth_requests_in_progress").set(server.admission.in_progress() as f64);
    let pool = services.records.database.usage();
    gauge!("plinth_pool_connections", "state" => "idle").set(pool.idle as f64);
    gauge!("plinth_pool_connections", "state" => "busy").set(pool.busy as f64);
    gauge!("plinth_pool_waiting").set(pool.waiting as f64);
    let caches = [
        ("credentials", services.identity.cached_credentials()),
        ("persisted_queries", server.documents.persisted()),
    ];
    for (cache, entries) in caches {
        gauge!("plinth_cache_entries", "cache" => cache).set(entries as f64);
    }
}
