//! Putting a gateway's parts together, and starting its background work.

use std::sync::Arc;

use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::{Gateway, GatewayBuilder, Parts};
use crate::automation::{self, Automation, Operations};
use crate::catalog::{self, Catalog};
use crate::error::Result;
use crate::graphql::{Engine, Feed, Request, Schemas, Services};
use crate::identity::Identity;
use crate::records::{Records, Session};
use crate::store::Database;
use crate::value::{Json, JsonMap};

impl GatewayBuilder {
    /// A gateway on the metadata that the database holds, with no sync and no background work.
    pub(crate) async fn connect(&self) -> Result<Gateway> {
        let (settings, clock) = (Arc::new(self.load_settings()?), &self.clock);
        let database = Database::open(&settings.database).await?;
        let schemas = Schemas::new(settings.clone());
        let proving = schemas.clone();
        let catalog = Catalog::new(catalog::Parts {
            database: database.clone(),
            settings: settings.clone(),
            clock: clock.clone(),
            prover: Arc::new(move |shape| proving.prove(shape)),
        });
        let automation = Automation::new(automation::Parts {
            database: database.clone(),
            settings: settings.clone(),
            catalog: catalog.clone(),
            clock: clock.clone(),
            handlers: self.handlers.clone(),
        })?;
        let records = Records { database, settings: settings.clone(), hooks: Some(automation.hooks()) };
        let identity = Identity::new(records.clone(), catalog.clone(), clock.clone())?;
        let services = Services { records, catalog, identity, automation };
        let engine = Engine::new(services.clone(), schemas);
        let operations: Arc<dyn Operations> = Arc::new(engine.clone());
        services.automation.connect(&operations);

        let feed = Feed::new(engine.clone(), clock.clone());
        let (stopping, tasks) = (CancellationToken::new(), TaskTracker::new());
        let parts = Parts { settings, services, engine, feed, stopping, tasks, _operations: operations };
        Ok(Gateway { parts: Arc::new(parts) })
    }
}

impl Gateway {
    pub(crate) fn start_background_work(&self) {
        let Parts { services, feed, stopping, tasks, .. } = &*self.parts;
        tasks.spawn(services.catalog.clone().watch(stopping.clone()));
        tasks.spawn(feed.clone().run(stopping.clone()));
        tasks.spawn(services.automation.clone().run(stopping.clone()));
    }
}

#[async_trait::async_trait]
impl Operations for Engine {
    async fn execute_in(&self, session: &Session, query: &str, variables: JsonMap) -> Result<Json> {
        let read_only = !session.conn.in_transaction();
        Engine::execute_in(
            self,
            session,
            &Request { query: query.into(), variables, read_only, ..Request::default() },
        )
        .await
    }
}
