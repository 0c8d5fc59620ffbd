//! HTTP and WebSocket.

mod admission;
mod body;
mod connection;
mod documents;
mod endpoint;
mod files;
mod graphiql;
mod health;
mod json;
mod layers;
mod media;
mod multipart;
mod params;
mod reply;
mod telemetry;
mod traces;
mod websocket;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::{HeaderMap, header};
use axum::routing::{any, get};
use tokio::net::TcpListener;

use admission::Admission;
use connection::Connections;
use documents::Documents;

use crate::access::Principal;
use crate::error::{Error, ErrorCode, Result};
use crate::gateway::{Gateway, Parts};

/// What the routes share.
struct Server {
    parts: Arc<Parts>,
    admission: Admission,
    documents: Documents,
}

impl Server {
    async fn authenticate(&self, headers: &HeaderMap) -> Result<Principal> {
        let header = headers.get(header::AUTHORIZATION);
        let credential = header.map(|value| bearer(value.to_str().unwrap_or_default())).transpose()?;
        self.parts.services.identity.authenticate(credential).await
    }
}

/// The credential in the value of `Authorization`.
fn bearer(authorization: &str) -> Result<&str> {
    match authorization.trim().split_once(' ') {
        Some((scheme, credential)) if scheme.eq_ignore_ascii_case("bearer") => Ok(credential.trim_start()),
        _ => Err(Error::new(ErrorCode::Unauthenticated, "Authorization must be `Bearer` and a key or token")),
    }
}

impl Gateway {
    /// The gateway's routes, to serve or to merge into another application's.
    pub fn router(&self) -> Result<Router> {
        let settings = self.settings();
        let server = Server {
            parts: self.parts.clone(),
            admission: Admission::new(&settings.limits),
            documents: Documents::new(settings)?,
        };
        let mut router = Router::new()
            .route("/graphql", any(endpoint::handle))
            .route("/files/{id}", get(files::download))
            .route("/healthz", get(health::live))
            .route("/readyz", get(health::ready));
        if settings.graphiql.enabled {
            router = router.merge(graphiql::routes(&settings.graphiql)?);
        }
        if settings.metrics {
            router = router.merge(telemetry::routes(&self.parts)?);
        }
        layers::wrap(router.with_state(Arc::new(server)), &settings.http)
    }

    /// Serves [`Self::router`] until [`Self::shutdown`], then finishes the requests that have begun.
    pub async fn serve(&self, listener: TcpListener) -> Result<()> {
        self.serve_routes(listener, self.router()?).await
    }

    pub(crate) async fn serve_routes(&self, listener: TcpListener, router: Router) -> Result<()> {
        let Parts { stopping, tasks, settings, .. } = &*self.parts;
        let _counted = tasks.token();
        let listener = Connections::new(listener, settings);
        let serving =
            axum::serve(listener, router).with_graceful_shutdown(stopping.clone().cancelled_owned());
        let overdue = async {
            stopping.cancelled().await;
            tokio::time::sleep(Duration::from_millis(settings.http.drain_ms)).await;
        };
        tokio::select! {
            served = serving => served.map_err(Error::internal),
            () = overdue => {
                tracing::warn!("Some requests did not finish within http.drain_ms");
                Ok(())
            }
        }
    }
}
