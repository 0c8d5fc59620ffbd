//! A running gateway: the parts put together, and what programs that embed Plinth hold.

mod admin;
mod application;
mod assembly;
mod builder;
mod check;

use std::fmt;
use std::sync::Arc;

use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use admin::{ApiKey, NewKey, TenantOptions};
pub use builder::GatewayBuilder;

use crate::automation::Operations;
use crate::error::Error;
use crate::graphql::{Engine, Feed, Request, Response, Services};
use crate::settings::Settings;
use crate::value::{Json, JsonMap};

/// A gateway on one database. Clones share it, and dropping them does not stop it: call [`Self::shutdown`].
#[derive(Clone)]
pub struct Gateway {
    pub(crate) parts: Arc<Parts>,
}

pub(crate) struct Parts {
    pub settings: Arc<Settings>,
    pub services: Services,
    pub engine: Engine,
    pub feed: Feed,
    /// Cancelled when the gateway begins to shut down.
    pub stopping: CancellationToken,
    /// The work that a shutdown waits for.
    pub tasks: TaskTracker,
    /// Automation holds this weakly, since the engine holds automation.
    _operations: Arc<dyn Operations>,
}

impl fmt::Debug for Gateway {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gateway").finish_non_exhaustive()
    }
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

    /// Runs a query or mutation as the holder of an API key or token, and returns the GraphQL response,
    /// with any failure in its `errors`. `variables` is an object, or null for none.
    ///
    /// The caller's roles and the limits on an operation apply. The allow-list and the limits on the rate and
    /// number of requests do not: those guard HTTP.
    pub async fn execute(&self, credential: &str, query: &str, variables: Json) -> Json {
        let Parts { services, engine, settings, .. } = &*self.parts;
        let id: Arc<str> = uuid::Uuid::now_v7().simple().to_string().into();
        let run = async {
            let variables = match variables {
                Json::Object(variables) => variables,
                Json::Null => JsonMap::new(),
                _ => return Err(Error::bad_input("`variables` must be an object")),
            };
            let principal = services.identity.authenticate(Some(credential)).await?;
            let request = Request { query: query.into(), variables, id: id.clone(), ..Request::default() };
            Ok(engine.execute(&principal, &request).await)
        };
        let outcome = tokio::time::timeout(settings.limits.request_time(), run).await;
        let outcome = outcome.unwrap_or_else(|_| Err(settings.limits.out_of_time()));
        let response = outcome.unwrap_or_else(|error| Response::refusal(error, &id));
        serde_json::from_slice(&response.body)
            .or_else(|error| serde_json::from_slice(&Response::refusal(Error::internal(error), &id).body))
            .unwrap_or_default()
    }

    /// Stops serving, ends the background work, and waits for what has begun.
    pub async fn shutdown(&self) {
        self.parts.stopping.cancel();
        self.parts.tasks.close();
        self.parts.tasks.wait().await;
    }
}
