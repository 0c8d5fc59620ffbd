//! Advisory locks, and the fence that keeps writes from using stale metadata.
//!
//! A SQLite transaction already excludes every other, so there a transaction's locks are no statements at all.

use std::any::Any;

use super::{Conn, Dialect, Param, Statement};
use crate::value::{Fingerprint, TenantId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lock(pub(super) i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LockMode {
    Shared,
    Exclusive,
}

/// A lock that lasts until this is dropped, or the process ends.
pub(crate) struct Held {
    _holder: Box<dyn Any + Send + Sync>,
}

impl Held {
    pub(super) fn by(holder: impl Any + Send + Sync) -> Self {
        Self { _holder: Box::new(holder) }
    }
}

impl Lock {
    /// "Plinth", which keeps the fence's keys apart from those of other programs.
    const FENCES: i64 = 0x506c_696e_7468_0000;

    pub fn named(name: &str, id: i64) -> Self {
        let hash = Fingerprint::of([name.as_bytes(), &id.to_le_bytes()]);
        Self(i128::from_le_bytes(hash.0) as i64)
    }

    /// Shared by every fenced transaction, so taking it exclusively holds off all writers.
    pub fn writers() -> Self {
        Self(Self::FENCES)
    }

    /// Shared by every transaction that has no fence, and taken exclusively by an upgrade.
    pub(super) fn storage_format() -> Self {
        Self::named("storage_format", 0)
    }

    /// The lock that the tenant's fence takes.
    pub fn tenant(tenant: TenantId) -> Self {
        Self(Self::FENCES.wrapping_add(tenant.0))
    }

    fn call(self, function: &str) -> Statement {
        Statement { sql: format!("SELECT {function}($1)"), params: vec![Param::Int(self.0)] }
    }
}

impl Conn {
    /// Takes `lock` ahead of the next statement, until the transaction ends.
    pub fn lock(&self, lock: Lock, mode: LockMode) {
        if self.dialect() == Dialect::Postgres {
            self.defer(lock.call(match mode {
                LockMode::Shared => "pg_advisory_xact_lock_shared",
                LockMode::Exclusive => "pg_advisory_xact_lock",
            }));
        }
    }

    /// Takes the tenant's lock, then makes the next statement fail with `Retry::StaleMetadata` unless the tenant
    /// is still at `schema_version`.
    pub(super) fn fence(&self, tenant: TenantId, schema_version: i64, mode: LockMode) {
        let mut params = vec![Param::Int(tenant.0), Param::Int(schema_version)];
        let sql = match self.dialect() {
            Dialect::Sqlite => {
                "SELECT plinth_fence(EXISTS (SELECT 1 FROM tenants WHERE id = ?1 AND schema_version = ?2))"
            }
            Dialect::Postgres => {
                params.extend([Lock::writers().0, Lock::tenant(tenant).0].map(Param::Int));
                params.push(Param::Bool(mode == LockMode::Exclusive));
                "SELECT plinth_fence($3, $4, $5, $1, $2)"
            }
        };
        self.defer(Statement { sql: sql.to_owned(), params });
    }
}
