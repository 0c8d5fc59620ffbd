//! All SQL, in both dialects.

pub(crate) mod codec;
mod driver;
mod query;
pub(crate) mod select;
mod sql;

pub(crate) use driver::*;
pub(crate) use query::*;
