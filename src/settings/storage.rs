//! Settings for the database and for what is kept in memory.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Secret;

/// The `[database]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DatabaseSettings {
    /// `postgres://…`, or `sqlite:` and a path. `DATABASE_URL` sets it too.
    pub url: Secret,
    /// The most connections that one gateway opens.
    pub pool_size: usize,
    /// The most connections that one tenant holds at once; by default, seven in eight.
    pub tenant_connections: Option<usize>,
    /// How many requests may wait for a connection before more are `UNAVAILABLE`.
    pub queue_size: usize,
    /// How long a request waits for a connection before it is `UNAVAILABLE`.
    pub acquire_timeout_ms: u64,
    /// How long a sync's DDL waits for a lock before it steps back and tries again.
    pub lock_timeout_ms: u64,
    /// A PEM file of authorities to trust for PostgreSQL's certificate.
    pub ca_file: Option<PathBuf>,
}

impl Default for DatabaseSettings {
    fn default() -> Self {
        Self {
            url: "sqlite:data/plinth.db".into(),
            pool_size: 16,
            tenant_connections: None,
            queue_size: 2_048,
            acquire_timeout_ms: 15_000,
            lock_timeout_ms: 200,
            ca_file: None,
        }
    }
}

/// The `[migration]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MigrationSettings {
    /// The records converted in one transaction.
    pub batch_size: usize,
    /// How long a migration may run. The next start resumes it.
    pub max_duration_ms: u64,
}

impl Default for MigrationSettings {
    fn default() -> Self {
        Self { batch_size: 1_000, max_duration_ms: 300_000 }
    }
}

/// The `[changes]` table.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ChangeSettings {
    /// How long the audit log, history and subscription cursors reach back. 0 keeps everything.
    pub retention_days: u32,
}

/// The `[cache]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CacheSettings {
    /// The memory for what tenants have added, and for what their roles allow.
    pub metadata_bytes: u64,
    /// The keys and tokens held once they are verified.
    pub credentials: u64,
    /// The text of automatic persisted queries held.
    pub persisted_query_bytes: u64,
    /// The memory for GraphQL schemas, which only the planning of a new operation needs.
    pub schema_bytes: u64,
    /// The memory for planned operations.
    pub plan_bytes: u64,
}

impl Default for CacheSettings {
    fn default() -> Self {
        Self {
            metadata_bytes: 64 << 20,
            credentials: 100_000,
            persisted_query_bytes: 16 << 20,
            schema_bytes: 64 << 20,
            plan_bytes: 64 << 20,
        }
    }
}
