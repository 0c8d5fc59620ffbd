//! The user that a token's subject is, made when the subject is first seen.

use super::tokens::Token;
use super::users::{create_user, user_by_email};
use super::{Identity, refuse};
use crate::error::{Error, ErrorCode, Result};
use crate::records::Session;
use crate::store::access::holders::{self, Holder};
use crate::value::{FieldId, ObjectId, Value};

impl Identity {
    pub(super) async fn holder_of(&self, token: &Token<'_>) -> Result<Holder> {
        let tenant = self.tenant_id(&token.tenant, "The token's tenant does not exist").await?;
        let conn = self.0.records.database.read(Some(tenant));
        if let Some(holder) = holders::of_subject(&conn, tenant, &token.issuer.issuer, &token.subject).await?
        {
            return Ok(holder);
        }
        self.transact(tenant, |session| async move { admit(&session, token).await }).await.map_err(|error| {
            if matches!(error.code(), ErrorCode::Unavailable | ErrorCode::Internal) {
                return error;
            }
            // The message was made with full rights, so it is for the operator alone.
            tracing::warn!(issuer = token.issuer.issuer, %error, "A token's user could not be created");
            refuse("The token's user could not be created; the gateway's log says why")
        })
    }
}

async fn admit(session: &Session, token: &Token<'_>) -> Result<Holder> {
    let (conn, tenant, issuer) = (&session.conn, session.caller.tenant.id, &token.issuer.issuer);
    if let Some(holder) = holders::of_subject(conn, tenant, issuer, &token.subject).await? {
        return Ok(holder);
    }
    // A claim that its field would refuse is left out, rather than keeping its holder from signing in.
    let users = session.caller.registry().object(ObjectId::USER)?;
    let fits = |field, text: &str| {
        users.field(field).is_ok_and(|field| field.accept(Value::Text(text.into())).is_ok())
    };
    let email = token.email.as_deref().filter(|email| fits(FieldId::USER_EMAIL, email));
    let name = token.name.as_deref().filter(|name| fits(FieldId::USER_NAME, name));

    let namesake = match email {
        Some(email) => user_by_email(session, email).await?,
        None => None,
    };
    let user = match namesake {
        // Beyond ASCII, two different mailboxes can be equal ignoring case.
        Some(user)
            if token.email_verified && token.issuer.link_by_email && email.is_some_and(str::is_ascii) =>
        {
            user
        }
        Some(_) => create_user(session, None, name, false).await?,
        None => create_user(session, email, name, false).await?,
    };
    holders::link(conn, tenant, issuer, &token.subject, user).await?;
    let holder = holders::of_subject(conn, tenant, issuer, &token.subject).await?;
    holder.ok_or_else(|| Error::internal("a linked subject has no user"))
}
