//! Whether the process is alive, and whether it should be sent requests.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::StatusCode;

use super::Server;

const PATIENCE: Duration = Duration::from_secs(3);

pub(super) async fn live() -> &'static str {
    "ok\n"
}

pub(super) async fn ready(State(server): State<Arc<Server>>) -> (StatusCode, &'static str) {
    if server.parts.stopping.is_cancelled() {
        return (StatusCode::SERVICE_UNAVAILABLE, "shutting down\n");
    }
    let database = &server.parts.services.records.database;
    match tokio::time::timeout(PATIENCE, database.read(None).check_format()).await {
        Ok(Ok(())) => (StatusCode::OK, "ok\n"),
        _ if database.check_in_service().is_err() => {
            (StatusCode::SERVICE_UNAVAILABLE, "the database has a newer storage format\n")
        }
        _ => (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer\n"),
    }
}
