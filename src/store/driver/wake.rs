//! Wake-ups.

use crate::value::TenantId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Channel {
    Metadata,
    Access,
    Changes,
    Outbox,
}

pub(crate) struct Listener {}

impl Listener {
    /// The tenant that something happened to; None if it could be any. Safe to cancel.
    pub async fn next(&mut self) -> Option<TenantId> {
        todo!()
    }
}
