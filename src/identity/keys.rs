//! Making and revoking API keys. Checking that the caller may is left to the resolvers.

use jiff::Timestamp;
use serde_json::json;
use uuid::Uuid;

use super::{Digest, Identity};
use crate::error::{Error, Result};
use crate::records::Session;
use crate::settings::Secret;
use crate::store::access::keys::{self, Key};
use crate::store::changes::Subject;
use crate::value::{Json, RecordId};

/// Lets people, and scanners for leaked secrets, know a key when they see one.
const PREFIX: &str = "plinth_";
const HEX_DIGITS: usize = 64;
const LONGEST_LABEL: usize = 200;

pub(crate) struct IssuedKey {
    pub id: Uuid,
    pub user: RecordId,
    pub secret: Secret,
}

pub(super) fn looks_like_one(credential: &str) -> bool {
    credential.strip_prefix(PREFIX).is_some_and(|digits| digits.len() == HEX_DIGITS)
}

impl Identity {
    pub async fn create_key(
        &self,
        session: &Session,
        user: RecordId,
        label: Option<String>,
        expires_at: Option<Timestamp>,
    ) -> Result<IssuedKey> {
        let now = session.caller.now;
        if expires_at.is_some_and(|end| end <= now) {
            return Err(Error::bad_input("expiresAt must be in the future"));
        }
        if label.as_ref().is_some_and(|text| text.chars().count() > LONGEST_LABEL || text.contains('\0')) {
            return Err(Error::bad_input(format!(
                "A key's label is text of at most {LONGEST_LABEL} characters"
            )));
        }
        self.require_user(session, user).await?;

        let secret = format!("{PREFIX}{:032x}{:032x}", rand::random::<u128>(), rand::random::<u128>());
        let key = Key {
            tenant_id: session.caller.tenant.id.0,
            id: Uuid::now_v7(),
            actor_id: user.0,
            name: label,
            hash: Digest::of(&secret).bytes().to_vec(),
            created_at: now.as_microsecond(),
            expires_at: expires_at.map(|end| end.as_microsecond()),
            revoked_at: None,
        };
        let id = key.id;
        session.audit(Subject::ApiKey, &id.to_string(), None, Some(described(&key)));
        keys::insert(&session.conn, key).await?;
        Ok(IssuedKey { id, user, secret: secret.into() })
    }

    /// Revoking a key again changes nothing.
    pub async fn revoke_key(&self, session: &Session, id: &str) -> Result<Uuid> {
        let tenant = session.caller.tenant.id;
        self.access_changed(session);
        let key = keys::find(&session.conn, tenant, Uuid::try_parse(id).unwrap_or_default()).await?;
        let key = key.ok_or_else(|| Error::not_found("There is no such key"))?;
        if key.revoked_at.is_none() {
            keys::revoke(&session.conn, tenant, key.id, session.caller.now).await?;
            session.audit(Subject::ApiKey, &key.id.to_string(), Some(described(&key)), None);
        }
        Ok(key.id)
    }
}

fn described(key: &Key) -> Json {
    let expires_at = key.expires_at.and_then(|end| Timestamp::from_microsecond(end).ok());
    json!({ "userId": key.actor_id, "label": key.name, "expiresAt": expires_at })
}
