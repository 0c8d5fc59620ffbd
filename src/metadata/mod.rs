//! What an application declares, and its resolution into an immutable [`Registry`].
//!
//! Files and builders give [`Definitions`]; a tenant adds [`Extensions`]; [`resolve`] checks both.

mod claims;
pub mod declare;
mod defs;
mod files;
mod kinds;
mod naming;
mod origin;
mod problem;
mod registry;
mod resolve;
mod snippet;

pub(crate) use defs::*;
pub(crate) use files::{Files, from_json, json_schema, json_schemas, load};
pub(crate) use origin::Origin;
pub(crate) use problem::{Problem, Problems};
pub(crate) use registry::*;
pub(crate) use resolve::{Options, Resolved, resolve};
