//! Each tenant's current registry: loading it, changing it at run time, and syncing what is declared.

use std::sync::Arc;

use crate::access::{Caller, Principal};
use crate::error::Result;
use crate::value::TenantId;

/// Clones share the caches.
#[derive(Clone)]
pub(crate) struct Catalog {}

impl Catalog {
    /// The principal with its tenant's current metadata. Needs no query when the tenant is cached.
    pub async fn caller(&self, principal: &Principal) -> Result<Caller> {
        todo!()
    }

    /// A caller with full rights in the tenant and no actor.
    pub async fn system(&self, tenant: TenantId) -> Result<Caller> {
        todo!()
    }

    /// Asks the database whether the tenant's metadata is newer than `caller`'s, and loads it if so.
    pub async fn refresh(&self, caller: &Caller) -> Result<bool> {
        todo!()
    }
}
