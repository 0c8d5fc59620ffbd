//! All SQL, in both dialects.

pub(crate) mod codec;
mod driver;
mod query;
mod sql;

pub(crate) use driver::*;
pub(crate) use query::*;
