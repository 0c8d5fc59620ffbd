//! `/graphiql`.

use std::sync::Arc;

use axum::Router;

use super::Server;
use crate::error::Result;
use crate::gateway::Parts;

pub(super) fn routes(parts: &Parts) -> Result<Router<Arc<Server>>> {
    Ok(Router::new())
}
