//! One connection.

use super::{Dialect, Lock, LockMode, Rows, Statement};
use crate::error::Result;
use crate::value::TenantId;

/// One connection. Clones share it, and statements awaited together share a round trip.
/// sea-orm's entities run on it too.
#[derive(Clone)]
pub(crate) struct Conn {}

/// A point that a transaction can go back to. Dropping it keeps what was done since.
pub(crate) struct Savepoint {}

impl Conn {
    pub fn dialect(&self) -> Dialect {
        todo!()
    }

    pub fn in_transaction(&self) -> bool {
        todo!()
    }

    pub async fn query(&self, statement: Statement) -> Result<Rows> {
        todo!()
    }

    /// Returns the number of rows changed.
    pub async fn execute(&self, statement: Statement) -> Result<u64> {
        todo!()
    }

    /// Sends `statement` ahead of the next one, or of the commit, which fails if it does.
    pub fn defer(&self, statement: Statement) {
        todo!()
    }

    /// Sends the deferred statements now.
    pub async fn flush(&self) -> Result<()> {
        todo!()
    }

    /// Runs statements that have no parameters, such as DDL, without preparing them.
    pub async fn script(&self, sql: &str) -> Result<()> {
        todo!()
    }

    pub async fn commit(&self) -> Result<()> {
        todo!()
    }

    /// Deferred.
    pub fn savepoint(&self) -> Savepoint {
        todo!()
    }

    /// Takes `lock` ahead of the next statement, until the transaction ends.
    pub fn lock(&self, lock: Lock, mode: LockMode) {
        todo!()
    }

    /// Takes `lock` exclusively until the transaction ends, unless another has it.
    pub async fn try_lock(&self, lock: Lock) -> Result<bool> {
        todo!()
    }

    /// Makes the next statement fail with `Retry::StaleMetadata` unless the tenant is still at `schema_version`.
    pub fn fence(&self, tenant: TenantId, schema_version: i64, mode: LockMode) {
        todo!()
    }
}

impl Savepoint {
    /// Keeps what was done since. Deferred.
    pub fn release(self) {
        todo!()
    }

    /// Undoes what was done since, and lets a transaction go on after a failed statement.
    pub async fn rollback(self) -> Result<()> {
        todo!()
    }
}
