//! The sea-orm entities of Plinth's system tables.
//!
//! Columns are `i64`, `bool`, `String`, `Uuid`, `Vec<u8>` or an `Option` of one, which SQLite and PostgreSQL
//! treat alike. Times are microseconds since 1970, and documents are JSON text.

pub mod actor_roles;
pub mod api_keys;
pub mod approvals;
pub mod declared_metadata;
pub mod deliveries;
pub mod identities;
pub mod role_permissions;
pub mod roles;
pub mod schedules;
pub mod schema_sync_log;
pub mod spare_storage;
pub mod tenant_metadata;
pub mod tenants;
pub mod workflow_runs;
