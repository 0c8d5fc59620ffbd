//! PostgreSQL, through tokio-postgres.

mod connection;
mod errors;
mod link;
mod relay;
mod tls;
mod verifier;
mod watchdog;
mod wire;

use std::sync::{Arc, OnceLock};

use connection::{Connection, Connector};
pub(super) use link::Link;
use relay::Relay;

use super::pool::{Pool, Purpose};
use super::wake::Hub;
use super::{Held, Lock, PoolUsage};
use crate::error::{Error, ErrorCode, Result};
use crate::settings::DatabaseSettings;
use crate::value::TenantId;

pub(super) struct Postgres {
    connector: Arc<Connector>,
    pool: Arc<Pool<Connection>>,
    relay: OnceLock<Relay>,
}

impl Postgres {
    pub async fn open(settings: &DatabaseSettings) -> Result<Self> {
        let connector = Arc::new(Connector::new(settings)?);
        let connection = connector.connect(drop).await?;
        check_text_support(&connection).await?;
        let pool = Pool::shared(settings);
        pool.lease(None, Purpose::Read).await?.connection = Some(connection);
        Ok(Self { connector, pool, relay: OnceLock::new() })
    }

    pub async fn link(&self, tenant: Option<TenantId>, purpose: Purpose) -> Result<Link> {
        let mut lease = self.pool.lease(tenant, purpose).await?;
        // A connection's own task sees the server hang up, so this needs no round trip.
        lease.connection.take_if(|connection| connection.client.is_closed());
        if lease.connection.is_none() {
            lease.connection = Some(Box::pin(self.connector.connect(drop)).await?);
        }
        Ok(Link::new(lease, purpose))
    }

    /// The lock lives on a connection of its own, and so ends with it.
    pub async fn hold(&self, lock: Lock) -> Result<Held> {
        let connection = self.connector.connect(drop).await?;
        let client = &connection.client;
        client.batch_execute("SET statement_timeout = 0; SET lock_timeout = 0").await.map_err(errors::map)?;
        client.execute("SELECT pg_advisory_lock($1)", &[&lock.0]).await.map_err(errors::map)?;
        Ok(Held::by(connection))
    }

    /// Started at its first use, which a short command never makes.
    pub fn relay(&self, hub: &Hub) -> &Relay {
        self.relay.get_or_init(|| Relay::start(self.connector.clone(), hub.clone()))
    }

    pub fn usage(&self) -> PoolUsage {
        self.pool.usage()
    }
}

/// Sorting and matching ignore case the same way everywhere only with UTF-8 and ICU.
async fn check_text_support(connection: &Connection) -> Result<()> {
    let sql = "SELECT current_setting('server_encoding'), \
               EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu')";
    let row = connection.client.query_one(sql, &[]).await.map_err(errors::map)?;
    let encoding: &str = row.try_get(0).map_err(errors::map)?;
    let message = if encoding != "UTF8" {
        format!(
            "The database's encoding is {encoding}, and Plinth needs UTF8. \
             Create it with: CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0"
        )
    } else if !row.try_get::<_, bool>(1).map_err(errors::map)? {
        "This PostgreSQL lacks the collation und-x-icu. Plinth needs a server built with ICU".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorCode::Unavailable, message))
}
