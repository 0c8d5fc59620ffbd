//! All SQL, in both dialects.

pub(crate) mod access;
pub(crate) mod annexes;
pub(crate) mod automation;
pub(crate) mod changes;
pub(crate) mod codec;
pub(crate) mod counters;
pub(crate) mod ddl;
pub(crate) mod documents;
mod driver;
pub(crate) mod entries;
pub(crate) mod evaluate;
mod functions;
pub(crate) mod mirror;
mod query;
pub(crate) mod scratch;
pub(crate) mod seal;
pub(crate) mod search;
pub(crate) mod select;
mod sql;
pub(crate) mod sync_log;
pub(crate) mod tenants;
mod text;
pub(crate) mod values;
pub(crate) mod write;

pub(crate) use driver::*;
pub(crate) use query::*;
