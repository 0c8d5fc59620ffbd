//! The one read path and the one write path, both reached through a [`Session`].

mod evaluate;
mod hooks;
mod read;
mod search;
mod session;
mod write;
mod annexes;
mod log;

pub(crate) use evaluate::*;
pub(crate) use hooks::Hooks;
pub(crate) use log::Logged;
pub(crate) use read::*;
pub(crate) use session::*;
pub(crate) use write::*;
