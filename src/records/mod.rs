//! The one read path and the one write path, both reached through a [`Session`].

mod annexes;
mod evaluate;
mod held;
mod hooks;
mod log;
mod read;
mod search;
mod session;
mod write;

pub(crate) use evaluate::{Host, Piece, Subject};
pub(crate) use held::{Hold, Written};
pub(crate) use hooks::Hooks;
pub(crate) use log::Logged;
pub(crate) use read::*;
pub(crate) use session::{Intent, Records, Session};
pub(crate) use write::*;
