//! The sea-orm entities of Plinth's system tables.
//!
//! Columns are `i64`, `bool`, `String`, `Uuid`, `Vec<u8>` or an `Option` of one, which SQLite and PostgreSQL
//! treat alike. Times are microseconds since 1970, and documents are JSON text.
//!
//! Five system tables have no entity, and the gateway's `store` reaches them with bound SQL:
//!
//! | Table | Why |
//! |---|---|
//! | `changes`, `attribute_index`, `search_index` | Writes add many rows to a statement, and their columns and indexes differ by database |
//! | `counters` | One statement creates a counter or advances it, and returns the numbers taken |
//! | `annexes` | Notes and attachments are paged for many records at once, without the files' bytes |
//!
//! Nor have the tables of records, whose columns come from the metadata.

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
