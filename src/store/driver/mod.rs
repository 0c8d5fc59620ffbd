//! Connections to SQLite and PostgreSQL behind one small interface.

mod rows;
mod statement;

pub(crate) use rows::{Cell, Rows};
pub(crate) use statement::{Dialect, Param, SqlType, Statement};

use crate::error::Result;
use crate::value::TenantId;

/// A pool of connections. Clones share it.
#[derive(Clone)]
pub(crate) struct Database {}

impl Database {
    pub fn dialect(&self) -> Dialect {
        todo!()
    }

    /// A connection for reading, taken from the pool at its first statement and returned when dropped.
    /// It counts against `tenant`'s share of the pool.
    pub fn read(&self, tenant: Option<TenantId>) -> Conn {
        todo!()
    }

    /// A transaction. Dropping its last clone before [`Conn::commit`] rolls it back.
    pub async fn begin(&self, tenant: Option<TenantId>) -> Result<Conn> {
        todo!()
    }
}

/// One connection. Clones share it, and statements awaited together share a round trip.
/// sea-orm's entities run on it too.
#[derive(Clone)]
pub(crate) struct Conn {}

impl Conn {
    pub fn dialect(&self) -> Dialect {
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

    /// Runs statements that have no parameters, such as DDL, without preparing them.
    pub async fn script(&self, sql: &str) -> Result<()> {
        todo!()
    }

    pub async fn commit(&self) -> Result<()> {
        todo!()
    }
}
