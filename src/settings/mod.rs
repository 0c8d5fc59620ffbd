//! What an operator can set: `plinth.toml`, then `PLINTH_*` variables, then flags.

mod access;
mod authorities;
mod automation;
mod http;
mod limits;
mod load;
mod secret;
mod storage;
mod validate;

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use access::{AnonymousSettings, IssuerSettings};
pub(crate) use authorities::Authorities;
pub use automation::AutomationSettings;
pub use http::{GraphiqlSettings, HttpSettings, LogFormat, LogSettings};
pub use limits::Limits;
pub use secret::Secret;
pub use storage::{CacheSettings, ChangeSettings, DatabaseSettings, MigrationSettings};

/// The gateway's settings. Each key has a variable named after its path: `log.format` is `PLINTH_LOG_FORMAT`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The address that `serve` and `dev` listen on.
    pub listen: SocketAddr,
    /// Whether clients may query `__schema` and `__type`.
    pub introspection: bool,
    /// Whether the schema is an Apollo Federation 2 subgraph.
    pub federation: bool,
    /// Whether `/metrics` is served.
    pub metrics: bool,
    /// Turns rules, formulas and workflows that do not compile off, instead of refusing to start.
    pub lenient: bool,
    /// Whether a sync deletes what is no longer declared, instead of demoting it.
    pub allow_destructive_sync: bool,
    /// The database and its pool.
    pub database: DatabaseSettings,
    /// How declared migrations run.
    pub migration: MigrationSettings,
    /// How long the change log is kept.
    pub changes: ChangeSettings,
    /// The sizes of the caches.
    pub cache: CacheSettings,
    /// Bounds on what one request may ask for.
    pub limits: Limits,
    /// CORS, compression, the allow-list and draining.
    pub http: HttpSettings,
    /// The GraphiQL page.
    pub graphiql: GraphiqlSettings,
    /// What is logged, and how.
    pub log: LogSettings,
    /// The OpenTelemetry collector that the command line sends traces to. It needs the `otlp` feature.
    pub otlp_endpoint: Option<Secret>,
    /// A PEM file of authorities to trust beside the public ones, for mail, HTTP calls, issuers' keys and traces.
    pub ca_file: Option<PathBuf>,
    /// Who a request with no credential is.
    pub anonymous: AnonymousSettings,
    /// The issuers whose tokens are accepted, each under a name of the operator's choice.
    pub jwt: BTreeMap<String, IssuerSettings>,
    /// The mail server: `smtp://` or `smtps://`, with any user and password.
    pub smtp_url: Option<Secret>,
    /// How email and HTTP calls are delivered, and what scripts may reach.
    pub automation: AutomationSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 4000).into(),
            introspection: true,
            federation: false,
            metrics: false,
            lenient: false,
            allow_destructive_sync: false,
            database: DatabaseSettings::default(),
            migration: MigrationSettings::default(),
            changes: ChangeSettings::default(),
            cache: CacheSettings::default(),
            limits: Limits::default(),
            http: HttpSettings::default(),
            graphiql: GraphiqlSettings::default(),
            log: LogSettings::default(),
            otlp_endpoint: None,
            ca_file: None,
            anonymous: AnonymousSettings::default(),
            jwt: BTreeMap::new(),
            smtp_url: None,
            automation: AutomationSettings::default(),
        }
    }
}
