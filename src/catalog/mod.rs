//! Each tenant's current registry: loading it, changing it at run time, and syncing what is declared.

mod cache;
mod declared;
mod edit;
mod load;
mod reconcile;
mod references;
mod runtime;
mod sync;
mod tenants;
mod transact;
mod watch;

use std::sync::Arc;

pub(crate) use sync::{Declaration, Mode};
pub(crate) use tenants::{DEFAULT_TENANT, TenantSettings};
pub(crate) use watch::Change;

use crate::access::Shape;
use crate::error::{Error, Result};
use crate::metadata::Role;
use crate::settings::Settings;
use crate::store::Database;
use crate::value::Clock;

/// Builds a shape's GraphQL schema, to prove that it can be built. The gateway supplies it.
pub(crate) type Prover = Arc<dyn Fn(&Shape) -> Result<()> + Send + Sync>;

/// What a catalog is made from.
pub(crate) struct Parts {
    pub database: Database,
    pub settings: Arc<Settings>,
    pub clock: Arc<dyn Clock>,
    pub prover: Prover,
}

/// Clones share the caches.
#[derive(Clone)]
pub(crate) struct Catalog(Arc<Shared>);

struct Shared {
    database: Database,
    settings: Arc<Settings>,
    clock: Arc<dyn Clock>,
    prover: Prover,
    caches: cache::Caches,
    audience: watch::Audience,
}

impl Catalog {
    /// Serves what is stored. Call [`Self::sync`] first, unless the database is known to be synced.
    pub fn new(parts: Parts) -> Self {
        let Parts { database, settings, clock, prover } = parts;
        let caches = cache::Caches::new(settings.cache.metadata_bytes);
        Self(Arc::new(Shared { database, settings, clock, prover, caches, audience: watch::Audience::new() }))
    }

    /// Builds an owner's schema, of which every other role's is a part.
    async fn prove(&self, metadata: &cache::Metadata) -> Result<()> {
        let (prover, shape) = (self.0.prover.clone(), metadata.shape(&Arc::from([Role::OWNER.to_owned()])));
        off_runtime(move || prover(&shape)).await
    }
}

/// Runs work that keeps a processor busy for long enough to delay other requests.
async fn off_runtime<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(Error::internal)?
}
