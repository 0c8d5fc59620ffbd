//! What an application declares, and its resolution into an immutable [`Registry`].

mod registry;

pub(crate) use registry::*;
