//! Each tenant's current registry: loading it, changing it at run time, and syncing what is declared.

use std::collections::BTreeMap;
use std::sync::Arc;

use tokio::sync::broadcast;
use tokio_util::sync::CancellationToken;

use crate::access::{Caller, Principal, Shape, Tenant};
use crate::error::Result;
use crate::metadata::{Definitions, Extensions};
use crate::records::Session;
use crate::settings::Settings;
use crate::store::Database;
use crate::value::{Clock, TenantId};

/// Builds a shape's GraphQL schema, to prove that it can be built. The gateway supplies it.
pub(crate) type Prover = Arc<dyn Fn(&Shape) -> Result<()> + Send + Sync>;

/// What a catalog is made from.
pub(crate) struct Parts {
    pub database: Database,
    pub settings: Arc<Settings>,
    pub clock: Arc<dyn Clock>,
    pub prover: Prover,
}

/// How to treat the stored metadata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Files that have since been superseded change nothing, and the stored metadata is served.
    Serve,
    /// The files win, also when that goes backwards.
    Sync,
    /// Reports what `Sync` would do.
    DryRun,
}

/// What to sync.
#[derive(Clone)]
pub(crate) struct Declaration {
    pub definitions: Definitions,
    /// Turns rules, formulas and workflows that do not compile off.
    pub lenient: bool,
}

/// What a sync did, or would do. `Display` gives a line for each change.
#[derive(Debug, Default)]
pub(crate) struct Report {}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

/// Something about a tenant has changed, on this gateway or another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Its objects, attributes, role definitions or settings.
    Metadata(TenantId),
    /// Its keys, role assignments or active users.
    Access(TenantId),
}

/// What to set on a tenant. What is absent stays as it is.
#[derive(Clone, Debug, Default)]
pub(crate) struct TenantSettings {
    pub time_zone: Option<String>,
    /// An empty value removes the entry.
    pub env: BTreeMap<String, String>,
}

/// Clones share the caches.
#[derive(Clone)]
pub(crate) struct Catalog {}

impl Catalog {
    /// Serves what is stored. Call [`Self::sync`] first, unless the database is known to be synced.
    pub fn new(parts: Parts) -> Self {
        todo!()
    }

    /// Brings the database into line with what is declared, and creates the tenant `default`.
    pub async fn sync(&self, declaration: &Declaration, mode: Mode) -> Result<Report> {
        todo!()
    }

    /// Follows the changes that other gateways make, until `stop` is cancelled.
    pub async fn watch(self, stop: CancellationToken) {
        todo!()
    }

    /// Every change from now on. [`Self::caller`] reflects each by the time that it arrives.
    pub fn changes(&self) -> broadcast::Receiver<Change> {
        todo!()
    }

    /// Calls `listener` at each change; for one made here, before the commit returns.
    pub fn on_change(&self, listener: impl Fn(Change) + Send + Sync + 'static) {
        todo!()
    }

    /// Tells this gateway at once, and wakes the others. Call it after the commit.
    pub fn announce(&self, change: Change) {
        todo!()
    }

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

    /// Changes the tenant's own metadata in a transaction begun with `Intent::Metadata`, and returns the
    /// session's caller as it is with the change. Checking capabilities and auditing are left to `change`'s author.
    pub async fn edit(
        &self,
        session: &Session,
        change: impl FnOnce(&mut Extensions) -> Result<()> + Send,
    ) -> Result<Caller> {
        todo!()
    }

    pub async fn create_tenant(&self, name: &str, settings: &TenantSettings) -> Result<Arc<Tenant>> {
        todo!()
    }

    pub async fn set_tenant(&self, name: &str, settings: &TenantSettings) -> Result<Arc<Tenant>> {
        todo!()
    }

    /// In the order of their creation.
    pub async fn tenants(&self) -> Result<Vec<Arc<Tenant>>> {
        todo!()
    }

    /// Costs a query. Fails with `NOT_FOUND`.
    pub async fn tenant_named(&self, name: &str) -> Result<Arc<Tenant>> {
        todo!()
    }
}
