//! The change log, which feeds the audit log, history and subscriptions.
//!
//! A change is written in its own transaction, and gets its `position` only after that commits. Positions
//! are therefore in commit order, and no writer waits for another to get one.

mod append;
mod entry;
mod image;
mod positions;

pub(crate) use append::*;
pub(crate) use entry::*;
pub(crate) use positions::*;
