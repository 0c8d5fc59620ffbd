//! A running gateway: the parts put together, and what programs that embed Plinth hold.

mod admin;
mod builder;

use std::sync::Arc;

use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use admin::{ApiKey, NewKey, TenantOptions};
pub use builder::GatewayBuilder;

use crate::error::Result;
use crate::graphql::{Engine, Schemas, Services};
use crate::settings::Settings;
use crate::value::{Clock, Json};

/// A gateway on one database. Clones share it.
#[derive(Clone)]
pub struct Gateway {
    pub(crate) parts: Arc<Parts>,
}

pub(crate) struct Parts {
    pub settings: Arc<Settings>,
    pub clock: Arc<dyn Clock>,
    pub services: Services,
    pub schemas: Arc<Schemas>,
    pub engine: Engine,
    /// Cancelled when the gateway begins to shut down.
    pub stopping: CancellationToken,
    /// The work that a shutdown waits for.
    pub tasks: TaskTracker,
}

impl Gateway {
    /// Begins to describe a gateway.
    pub fn builder() -> GatewayBuilder {
        GatewayBuilder::default()
    }

    /// The settings that it runs with.
    pub fn settings(&self) -> &Settings {
        &self.parts.settings
    }

    /// Runs a query or mutation as the holder of an API key or token, and returns the GraphQL response.
    pub async fn execute(&self, credential: &str, query: &str, variables: Json) -> Json {
        todo!()
    }

    /// Stops serving, ends the background work, and waits for what has begun.
    pub async fn shutdown(&self) {
        self.parts.stopping.cancel();
        self.parts.tasks.close();
        self.parts.tasks.wait().await;
    }
}
