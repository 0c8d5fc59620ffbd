//! Advisory locks.

use crate::value::TenantId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lock(i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LockMode {
    Shared,
    Exclusive,
}

pub(crate) struct Held {}

impl Lock {
    pub fn named(name: &str, id: i64) -> Self {
        todo!()
    }

    /// Shared by every fenced transaction, so taking it exclusively holds off all writers.
    pub fn writers() -> Self {
        todo!()
    }

    /// The lock that the tenant's fence takes.
    pub fn tenant(tenant: TenantId) -> Self {
        todo!()
    }
}
