//! Credentials: API keys and tokens, the users behind them, and their roles.

mod assignments;
mod cache;
mod jwks;
mod keys;
mod review;
mod subjects;
mod tokens;
mod users;

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;

pub(crate) use assignments::role_name;
use cache::{Cache, Digest, Verified};
pub(crate) use keys::IssuedKey;
use tokens::Issuers;
pub(crate) use users::{Enrolment, user_by_email};

use crate::access::Principal;
use crate::catalog::{Catalog, Change};
use crate::error::{Error, ErrorCode, Result};
use crate::records::{Records, Session};
use crate::store::access;
use crate::store::access::holders::{self, Holder};
use crate::value::{Clock, TenantId};

/// Longer than any key, and than any token that fits in a proxy's headers.
const LONGEST_CREDENTIAL: usize = 16 << 10;

/// How often a socket's credential is looked at again.
const RECHECK: Duration = Duration::from_millis(500);

/// Clones share the caches.
#[derive(Clone)]
pub(crate) struct Identity(Arc<Shared>);

struct Shared {
    records: Records,
    catalog: Catalog,
    clock: Arc<dyn Clock>,
    cache: Arc<Cache>,
    issuers: Issuers,
}

impl Identity {
    pub fn new(records: Records, catalog: Catalog, clock: Arc<dyn Clock>) -> Result<Self> {
        let cache = Arc::new(Cache::new(records.settings.cache.credentials));
        let listening = cache.clone();
        catalog.on_change(move |change| {
            if let Change::Access(tenant) = change {
                listening.forget(tenant);
            }
        });
        let issuers = Issuers::new(&records.settings)?;
        Ok(Self(Arc::new(Shared { records, catalog, clock, cache, issuers })))
    }

    /// Who holds an API key or a token; with neither, the anonymous caller if there is one.
    /// A credential that has been seen since its tenant's access last changed costs no query.
    pub async fn authenticate(&self, credential: Option<&str>) -> Result<Principal> {
        if credential.is_some_and(|text| text.is_empty() || text.len() > LONGEST_CREDENTIAL) {
            return Err(unknown());
        }
        let digest = Digest::of(credential.unwrap_or_default());
        let verified = match self.0.cache.get(&digest) {
            Some(verified) => verified,
            None => {
                let stamp = self.0.cache.stamp();
                // Boxed, so that the futures of all other requests stay small.
                let verified = Box::pin(self.verify(credential, &digest)).await?;
                self.0.cache.insert(digest, verified, stamp)
            }
        };
        if verified.expires_at.is_some_and(|end| end <= self.now()) {
            return Err(expired());
        }
        Ok(verified.principal.clone())
    }

    /// Waits until a credential is no longer good, and says why. An outage proves nothing, so it waits on.
    pub async fn lapsed(&self, credential: Option<&str>) -> Error {
        loop {
            tokio::time::sleep(RECHECK).await;
            match self.authenticate(credential).await {
                Err(error) if error.code() == ErrorCode::Unauthenticated => return error,
                _ => {}
            }
        }
    }

    pub fn cached_credentials(&self) -> u64 {
        self.0.cache.len()
    }

    async fn verify(&self, credential: Option<&str>, digest: &Digest) -> Result<Verified> {
        match credential {
            None => self.anonymous().await,
            Some(key) if keys::looks_like_one(key) => {
                let holder = holders::of_key(&self.0.records.database.read(None), digest.bytes()).await?;
                let holder = holder.ok_or_else(unknown)?;
                let expires_at = holder.expires_at;
                Ok(Verified { principal: principal(holder, Vec::new())?, expires_at, signed_by: None })
            }
            Some(token) => {
                let token = self.0.issuers.verify(token, self.now()).await?;
                let holder = self.holder_of(&token).await?;
                let principal = principal(holder, token.roles)?;
                Ok(Verified { principal, expires_at: Some(token.expires_at), signed_by: token.signed_by })
            }
        }
    }

    async fn anonymous(&self) -> Result<Verified> {
        let anonymous = &self.0.records.settings.anonymous;
        let (Some(tenant), Some(role)) = (&anonymous.tenant, &anonymous.role) else {
            return Err(refuse("Send an API key or a token as `Authorization: Bearer …`"));
        };
        let tenant = self.tenant_id(tenant, "The tenant for anonymous callers does not exist").await?;
        let principal = Principal { tenant, user: None, roles: Arc::from([role.clone()]) };
        Ok(Verified { principal, expires_at: None, signed_by: None })
    }

    async fn tenant_id(&self, name: &str, if_missing: &str) -> Result<TenantId> {
        match self.0.catalog.tenant_named(name).await {
            Ok(tenant) => Ok(tenant.id),
            Err(error) if error.code() == ErrorCode::NotFound => Err(refuse(if_missing)),
            Err(error) => Err(error),
        }
    }

    /// Makes every gateway look at the tenant's credentials again once `session` commits.
    fn access_changed(&self, session: &Session) {
        let (catalog, tenant) = (self.0.catalog.clone(), session.caller.tenant.id);
        access::bump(&session.conn, tenant);
        session.after_commit(move || catalog.announce(Change::Access(tenant)));
    }

    fn now(&self) -> Timestamp {
        self.0.clock.timestamp()
    }
}

fn principal(holder: Holder, mut roles: Vec<String>) -> Result<Principal> {
    if !holder.active {
        return Err(refuse("The user has been deactivated"));
    }
    roles.extend(holder.roles);
    roles.sort();
    roles.dedup();
    Ok(Principal { tenant: holder.tenant, user: Some(holder.user), roles: roles.into() })
}

/// No refusal repeats any part of the credential.
fn refuse(message: impl Into<String>) -> Error {
    Error::new(ErrorCode::Unauthenticated, message)
}

fn unknown() -> Error {
    refuse("The credential is unknown, or has been revoked")
}

fn expired() -> Error {
    refuse("The credential has expired")
}
