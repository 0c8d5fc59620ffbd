//! Connections to SQLite and PostgreSQL behind one small interface.

mod conn;
mod database;
mod faults;
mod format;
mod link;
mod locks;
mod orm;
mod pool;
mod postgres;
mod rows;
mod sqlite;
mod statement;
mod step;
mod transaction;
mod wake;

pub(crate) use conn::Conn;
pub(crate) use database::{Database, backup};
pub(crate) use locks::{Held, Lock, LockMode};
pub(crate) use pool::PoolUsage;
pub(crate) use rows::{Cell, Rows};
pub(crate) use statement::{Dialect, Param, SqlType, Statement};
pub(crate) use wake::{Channel, Listener};
