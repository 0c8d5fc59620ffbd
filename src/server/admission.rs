//! Turning work away at the door: when too much is in progress, or one actor sends too much.

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota};

use crate::access::Principal;
use crate::error::{Error, ErrorCode, Result};
use crate::settings::Limits;
use crate::value::{RecordId, TenantId};

/// After this many charges, the actors who have been quiet are forgotten.
const SWEEP_EVERY: usize = 1 << 14;

pub(super) struct Admission {
    capacity: usize,
    in_progress: Mutex<InProgress>,
    rate: Option<Rate>,
}

#[derive(Default)]
struct InProgress {
    total: usize,
    by_tenant: HashMap<TenantId, usize>,
}

struct Rate {
    per_minute: NonZeroU32,
    /// A tenant's anonymous callers count as one actor.
    actors: DefaultKeyedRateLimiter<(TenantId, Option<RecordId>)>,
    charges: AtomicUsize,
}

/// A request's place, given back when it is dropped.
pub(super) struct Admitted<'a>(&'a Admission, TenantId);

impl Admission {
    pub fn new(limits: &Limits) -> Self {
        let rate = NonZeroU32::new(limits.actor_requests_per_minute).map(|per_minute| Rate {
            per_minute,
            actors: DefaultKeyedRateLimiter::keyed(Quota::per_minute(per_minute)),
            charges: AtomicUsize::new(0),
        });
        Self { capacity: limits.concurrent_requests, in_progress: Mutex::default(), rate }
    }

    /// An eighth of the places is kept from any one tenant, so that it cannot shut the others out.
    pub fn enter(&self, tenant: TenantId) -> Result<Admitted<'_>> {
        let mut progress = self.progress();
        let own = progress.by_tenant.get(&tenant).copied().unwrap_or(0);
        if progress.total >= self.capacity || own >= self.capacity - self.capacity / 8 {
            let message = "The gateway is overloaded; try again shortly (limits.concurrent_requests)";
            return Err(Error::new(ErrorCode::Unavailable, message).with("limit", "concurrent_requests"));
        }
        progress.total += 1;
        progress.by_tenant.insert(tenant, own + 1);
        Ok(Admitted(self, tenant))
    }

    pub fn in_progress(&self) -> usize {
        self.progress().total
    }

    /// Counts operations against the actor's allowance.
    pub fn charge(&self, principal: &Principal, operations: usize) -> Result<()> {
        let Some(Rate { per_minute, actors, charges }) = &self.rate else { return Ok(()) };
        if charges.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP_EVERY) {
            actors.retain_recent();
        }
        let cost = u32::try_from(operations).ok().and_then(NonZeroU32::new).unwrap_or(NonZeroU32::MIN);
        let seconds = match actors.check_key_n(&(principal.tenant, principal.user), cost) {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(later)) => later.wait_time_from(actors.clock().now()).as_secs() + 1,
            Err(_) => 60,
        };
        let message =
            format!("An actor may send {per_minute} operations a minute (limits.actor_requests_per_minute)");
        Err(Error::new(ErrorCode::RateLimited, message)
            .with("limit", "actor_requests_per_minute")
            .with("retryAfter", seconds))
    }

    fn progress(&self) -> MutexGuard<'_, InProgress> {
        self.in_progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Admitted<'_> {
    fn drop(&mut self) {
        let mut progress = self.0.progress();
        progress.total -= 1;
        match progress.by_tenant.get_mut(&self.1) {
            Some(own) if *own > 1 => *own -= 1,
            _ => drop(progress.by_tenant.remove(&self.1)),
        }
    }
}
