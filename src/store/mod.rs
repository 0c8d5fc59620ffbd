//! All SQL, in both dialects.

pub(crate) mod access;
pub(crate) mod changes;
pub(crate) mod codec;
pub(crate) mod counters;
mod driver;
pub(crate) mod evaluate;
mod functions;
pub(crate) mod mirror;
mod query;
pub(crate) mod search;
pub(crate) mod select;
mod sql;
mod text;
pub(crate) mod write;

pub(crate) use driver::*;
pub(crate) use query::*;
