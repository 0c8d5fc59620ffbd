//! Settings for the HTTP server and its log.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The `[http]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HttpSettings {
    /// The origins whose pages may call the API, or `*` for any.
    pub cors_origins: Vec<String>,
    /// Whether large responses are compressed for clients that accept it.
    pub compression: bool,
    /// Apollo or Relay manifests. If there are any, only their operations run.
    pub allow_list: Vec<PathBuf>,
    /// How long a shutdown waits for requests that have begun.
    pub drain_ms: u64,
    /// How long a connection may stay idle, and how long a request's headers may take beyond `limits.request_ms`.
    pub idle_ms: u64,
}

impl HttpSettings {
    /// Capped at some weeks, so that a deadline cannot overflow.
    pub(crate) fn idle_time(&self) -> Duration {
        Duration::from_millis(self.idle_ms.min(u32::MAX.into()))
    }
}

impl Default for HttpSettings {
    fn default() -> Self {
        Self {
            cors_origins: Vec::new(),
            compression: true,
            allow_list: Vec::new(),
            drain_ms: 30_000,
            idle_ms: 75_000,
        }
    }
}

/// The `[graphiql]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GraphiqlSettings {
    /// Whether `/graphiql` is served.
    pub enabled: bool,
    /// A `node_modules` folder to serve GraphiQL's files from, instead of the CDN.
    pub assets: Option<PathBuf>,
    /// The operations that it opens on, which anyone can read. `dev` takes them from `examples.graphql`.
    pub examples: String,
}

impl Default for GraphiqlSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            assets: None,
            examples: "# Paste a key above, and run this.\n{\n  me {\n    tenant\n  }\n}".to_owned(),
        }
    }
}

/// The `[log]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LogSettings {
    /// The form of each line.
    pub format: LogFormat,
    /// A level, or directives such as `info,plinth::sql=debug`.
    pub filter: String,
}

impl Default for LogSettings {
    fn default() -> Self {
        Self { format: LogFormat::Text, filter: "info".to_owned() }
    }
}

/// The form of a line of the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LogFormat {
    /// For people.
    Text,
    /// One JSON object.
    Json,
}
