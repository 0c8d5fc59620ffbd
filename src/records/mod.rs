//! The one read path and the one write path, both reached through a [`Session`].

mod evaluate;
mod hooks;
mod read;
mod search;
mod session;
mod write;

pub(crate) use evaluate::*;
pub(crate) use hooks::Hooks;
pub(crate) use read::*;
pub(crate) use session::*;
pub(crate) use write::*;
