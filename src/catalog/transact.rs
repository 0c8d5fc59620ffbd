//! Transactions that no request runs, such as a scheduled workflow's or a first sign-in's.

use std::time::Duration;

use super::{Catalog, Change};
use crate::access::{Caller, Principal};
use crate::error::{Error, Result, Retry};
use crate::records::{Intent, Records, Session};

/// How often one is run before its failure is reported.
const ATTEMPTS: u32 = 8;

impl Catalog {
    /// Runs `work` as `caller` under the current metadata, and again if it meets a deadlock or newer metadata.
    pub async fn transact<T, F>(
        &self,
        records: &Records,
        caller: &Caller,
        work: impl Fn(Session) -> F,
    ) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        let principal =
            Principal { tenant: caller.tenant.id, user: caller.user, roles: caller.roles.clone() };
        let mut attempt = 1;
        loop {
            let current = self.caller(&principal).await?;
            let current = if caller.shape.is_system() { current.elevated() } else { current };
            let outcome = async {
                let session = records.begin(current.clone(), Intent::Records).await?;
                let value = work(session.clone()).await?;
                session.commit().await?;
                if session.changed_access() {
                    self.announce(Change::Access(principal.tenant));
                }
                Ok(value)
            };
            let outcome: Result<T> = outcome.await;
            match outcome.as_ref().err().and_then(Error::retry).filter(|_| attempt < ATTEMPTS) {
                Some(Retry::StaleMetadata) => drop(self.refresh(&current).await?),
                Some(Retry::Transaction) => {
                    tokio::time::sleep(Duration::from_millis(rand::random_range(0..2_u64 << attempt))).await;
                }
                None => return outcome,
            }
            attempt += 1;
        }
    }
}
