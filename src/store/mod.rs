//! All SQL, in both dialects.

pub(crate) mod codec;
mod driver;
mod query;
mod sql;

pub(crate) use driver::{Cell, Conn, Database, Dialect, Param, Rows, SqlType, Statement};
pub(crate) use query::*;
