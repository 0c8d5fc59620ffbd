//! Credentials that have been verified, so that a request costs neither a query nor a signature check.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use jiff::Timestamp;
use sha2::{Digest as _, Sha256};

use super::jwks::KeySet;
use crate::access::Principal;
use crate::value::TenantId;

/// Tenants share this many counters. Two that share one only cause each other a reload.
const STRIPES: usize = 4_096;

/// The hash of a credential. Keys are random, so a slow hash would add nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Digest([u8; 32]);

impl Digest {
    pub fn of(credential: &str) -> Self {
        Self(Sha256::digest(credential).into())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

pub(super) struct Verified {
    pub principal: Principal,
    pub expires_at: Option<Timestamp>,
    /// The published keys that a token was checked against.
    pub signed_by: Option<Arc<KeySet>>,
}

/// A place in the order of this gateway's changes to access.
#[derive(Clone, Copy)]
pub(super) struct Stamp(u64);

pub(super) struct Cache {
    entries: moka::sync::Cache<Digest, (Stamp, Arc<Verified>)>,
    changes: AtomicU64,
    last_change: Box<[AtomicU64]>,
}

impl Cache {
    pub fn new(capacity: u64) -> Self {
        let last_change = (0..STRIPES).map(|_| AtomicU64::new(0)).collect();
        Self { entries: moka::sync::Cache::new(capacity), changes: AtomicU64::new(0), last_change }
    }

    pub fn get(&self, digest: &Digest) -> Option<Arc<Verified>> {
        let (stamp, verified) = self.entries.get(digest)?;
        let unchanged = stamp.0 >= self.last_change(verified.principal.tenant).load(Ordering::SeqCst);
        (unchanged && verified.signed_by.as_ref().is_none_or(|keys| keys.is_current())).then_some(verified)
    }

    /// Take it before reading what is to be cached: a change that lands in between then voids the entry.
    pub fn stamp(&self) -> Stamp {
        Stamp(self.changes.load(Ordering::SeqCst))
    }

    pub fn insert(&self, digest: Digest, verified: Verified, stamp: Stamp) -> Arc<Verified> {
        let verified = Arc::new(verified);
        self.entries.insert(digest, (stamp, verified.clone()));
        verified
    }

    pub fn forget(&self, tenant: TenantId) {
        let change = self.changes.fetch_add(1, Ordering::SeqCst) + 1;
        self.last_change(tenant).fetch_max(change, Ordering::SeqCst);
    }

    pub fn len(&self) -> u64 {
        self.entries.run_pending_tasks();
        self.entries.entry_count()
    }

    fn last_change(&self, tenant: TenantId) -> &AtomicU64 {
        &self.last_change[tenant.0.unsigned_abs() as usize % STRIPES]
    }
}
