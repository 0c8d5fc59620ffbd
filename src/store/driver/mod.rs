//! Connections to SQLite and PostgreSQL behind one small interface.

mod conn;
mod database;
mod locks;
mod orm;
mod rows;
mod statement;
mod wake;

pub(crate) use conn::{Conn, Savepoint};
pub(crate) use database::{Database, PoolOptions};
pub(crate) use locks::{Held, Lock, LockMode};
pub(crate) use rows::{Cell, Rows};
pub(crate) use statement::{Dialect, Param, SqlType, Statement};
pub(crate) use wake::{Channel, Listener};
