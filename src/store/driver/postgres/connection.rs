//! One connection to PostgreSQL, with its prepared statements.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::{StreamExt, stream};
use tokio_postgres::{AsyncMessage, Client, Config, Notification, Statement as Prepared};
use tokio_postgres_rustls::MakeRustlsConnect;
use tokio_util::task::AbortOnDropHandle;

use super::watchdog::{Traffic, Watchdog};
use super::{errors, tls, wire};
use crate::error::{Error, Result};
use crate::settings::DatabaseSettings;
use crate::store::driver::{Statement, faults};

/// How many prepared statements a connection keeps.
const CACHED_STATEMENTS: usize = 256;

/// Compiling a plan costs more than Plinth's statements ever win back, and so does memoizing the inner side of
/// a join whose keys never repeat. The default cost of a random page is a spinning disk's, and makes an aggregate
/// read a whole table where an index has all that it needs. Without keepalives, the locks of a gateway whose host
/// vanishes would be held for two hours.
const SESSION: &str = "SET jit = off; SET enable_memoize = off; SET TIME ZONE 'UTC'; SET client_min_messages = error; \
    SELECT set_config(name, wanted, false) FROM pg_settings JOIN (VALUES ('random_page_cost', '1.1'), \
    ('tcp_keepalives_idle', '20'), ('tcp_keepalives_interval', '5')) own (name, wanted) USING (name) \
    WHERE source = 'default'";

pub(super) struct Connector {
    config: Config,
    tls: MakeRustlsConnect,
    /// Watchdogs take turns, so that together they need one connection.
    pub inquiry: tokio::sync::Mutex<()>,
}

impl Connector {
    pub fn new(settings: &DatabaseSettings) -> Result<Self> {
        let (url, options) =
            tls::Options::take_from(settings.url.expose().trim(), settings.ca_file.as_deref())?;
        let mut config: Config = url.parse().map_err(|error| {
            Error::bad_input(format!("The database URL is not valid: {}", errors::describe(&error)))
        })?;
        config.ssl_mode(options.ssl_mode());
        if config.get_application_name().is_none() {
            config.application_name("plinth");
        }
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(Duration::from_secs(10));
        }
        // A server that vanishes without closing its sockets is noticed within a minute, not in two hours.
        if config.get_tcp_user_timeout().is_none() {
            config.tcp_user_timeout(Duration::from_secs(30));
        }
        if config.get_keepalives_interval().is_none() {
            config.keepalives_idle(Duration::from_secs(20)).keepalives_interval(Duration::from_secs(5));
        }
        let tls = MakeRustlsConnect::new(options.client_config()?);
        Ok(Self { config, tls, inquiry: Default::default() })
    }

    pub async fn connect(
        self: &Arc<Self>,
        notified: impl Fn(Notification) + Send + 'static,
    ) -> Result<Connection> {
        let traffic = Traffic::default();
        let begin = async {
            let (client, socket) = self.dial(notified, traffic.clone()).await?;
            let backend = async { client.query_one("SELECT pg_backend_pid()", &[]).await?.try_get(0) };
            let ((), backend) =
                tokio::try_join!(client.batch_execute(SESSION), backend).map_err(errors::map)?;
            Ok::<_, Error>((Arc::new(client), socket, backend))
        };
        // The configured timeout covers the socket alone, and not a server that accepts and then says nothing.
        let limit = self.config.get_connect_timeout().map_or(Duration::MAX, |limit| limit.saturating_mul(2));
        let begun = tokio::time::timeout(limit, begin).await;
        let (client, mut socket, backend) =
            begun.map_err(|_| faults::unavailable("timed out connecting"))??;

        let watchdog = Watchdog { connector: self.clone(), client: client.clone(), traffic, backend };
        let task = AbortOnDropHandle::new(tokio::spawn(async move {
            tokio::select! {
                _ = &mut socket => {}
                () = watchdog.until_lost() => {}
            }
        }));
        Ok(Connection { client, task, connector: self.clone(), cache: Mutex::default() })
    }

    /// A bare client, and the task that drives its socket. Dropping that fails whatever awaits a reply.
    pub async fn dial(
        &self,
        notified: impl Fn(Notification) + Send + 'static,
        traffic: Traffic,
    ) -> Result<(Client, AbortOnDropHandle<()>)> {
        let connected = self.config.connect(self.tls.clone()).await;
        let (client, mut socket) =
            connected.map_err(|error| faults::unavailable(errors::describe(&error)))?;
        let mut messages = stream::poll_fn(move |context| {
            traffic.note();
            socket.poll_message(context)
        });
        let task = tokio::spawn(async move {
            while let Some(Ok(message)) = messages.next().await {
                if let AsyncMessage::Notification(notification) = message {
                    notified(notification);
                }
            }
        });
        Ok((client, AbortOnDropHandle::new(task)))
    }
}

pub(super) struct Connection {
    pub client: Arc<Client>,
    /// Owns the socket, and ends when that closes or stops answering.
    pub task: AbortOnDropHandle<()>,
    connector: Arc<Connector>,
    cache: Mutex<Cache>,
}

#[derive(Default)]
struct Cache {
    /// By text, each with the time of its last use.
    statements: HashMap<String, (Prepared, u64)>,
    clock: u64,
}

impl Connection {
    pub fn cached(&self, statement: &Statement) -> Option<Prepared> {
        let cache = &mut *self.cache();
        let (prepared, used) = cache.statements.get_mut(&statement.sql)?;
        cache.clock += 1;
        *used = cache.clock;
        let fits = prepared.params().iter().cloned().eq(statement.params.iter().map(wire::type_of));
        fits.then(|| prepared.clone())
    }

    pub async fn prepare(&self, statement: &Statement) -> Result<Prepared, tokio_postgres::Error> {
        let types: Vec<_> = statement.params.iter().map(wire::type_of).collect();
        let prepared = self.client.prepare_typed(&statement.sql, &types).await?;
        let cache = &mut *self.cache();
        if cache.statements.len() >= CACHED_STATEMENTS {
            let oldest = cache.statements.values().map(|(_, used)| *used).min();
            cache.statements.retain(|_, (_, used)| Some(*used) != oldest);
        }
        cache.clock += 1;
        cache.statements.insert(statement.sql.clone(), (prepared.clone(), cache.clock));
        Ok(prepared)
    }

    pub fn forget_statements(&self) {
        self.cache().statements.clear();
    }

    /// Asks the server to stop whatever it is running. The request may land at any later time.
    pub async fn cancel(&self) {
        if let Err(error) = self.client.cancel_token().cancel_query(self.connector.tls.clone()).await {
            tracing::debug!(error = errors::describe(&error), "could not cancel a statement");
        }
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
