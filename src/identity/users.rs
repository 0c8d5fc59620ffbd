//! Users that are made on the way to a credential, through the same pipeline as any other record.

use super::{Identity, IssuedKey, Shared};
use crate::error::{Error, ErrorCode, Result, Retry};
use crate::records::{Input, Session};
use crate::store::select::{self, RowLock};
use crate::store::{Filter, Test};
use crate::value::{FieldId, ObjectId, RecordId, TenantId, Value};

/// Who is to get a key from the operator.
#[derive(Clone, Debug)]
pub(crate) struct Enrolment {
    pub email: String,
    pub roles: Vec<String>,
    /// Whether a new user is an agent.
    pub agent: bool,
}

impl Identity {
    /// Finds or creates the user, adds the roles and makes a key, all or none of it.
    pub async fn enrol(&self, tenant: TenantId, enrolment: &Enrolment) -> Result<IssuedKey> {
        if enrolment.email.trim().is_empty() {
            return Err(Error::bad_input("A key needs its user's email address"));
        }
        self.transact(tenant, |session| async move {
            let user = match user_by_email(&session, enrolment.email.trim()).await? {
                Some(user) => user,
                None => create_user(&session, Some(enrolment.email.trim()), None, enrolment.agent).await?,
            };
            for role in &enrolment.roles {
                self.assign_role(&session, user, role).await?;
            }
            self.create_key(&session, user, None, None).await
        })
        .await
    }

    /// Fails unless the user exists, and keeps them from being deleted until the commit.
    pub(super) async fn require_user(&self, session: &Session, user: RecordId) -> Result<()> {
        let found = find_user(session, &Filter::ids([user])).await?;
        found.map(drop).ok_or_else(|| Error::not_found("There is no such user"))
    }

    /// Runs `work` with full rights and no actor, again if another transaction made the same user first.
    pub(super) async fn transact<T, F>(&self, tenant: TenantId, work: impl Fn(Session) -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        let Shared { catalog, records, .. } = &*self.0;
        let attempt = |session: Session| {
            let done = work(session.clone());
            async move {
                // Flushed here, so that an index's refusal is met here and not at the commit.
                let stored = async {
                    let value = done.await?;
                    session.conn.flush().await.map(|()| value)
                };
                stored.await.map_err(|error| match error.code() {
                    ErrorCode::Conflict => error.retryable(Retry::Transaction),
                    _ => error,
                })
            }
        };
        catalog.transact(records, &catalog.system(tenant).await?, attempt).await
    }
}

/// Addresses are unique ignoring case, so they are found that way too.
pub(crate) async fn user_by_email(session: &Session, email: &str) -> Result<Option<RecordId>> {
    let literal = email.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_");
    find_user(session, &Filter::Field(FieldId::USER_EMAIL, Test::Like(literal))).await
}

async fn find_user(session: &Session, filter: &Filter) -> Result<Option<RecordId>> {
    let caller = session.caller.elevated();
    let users = caller.registry().object(ObjectId::USER)?;
    let found = select::records(&session.conn, &caller, users, filter, None, Some(1), RowLock::Link).await?;
    Ok(found.first().map(|user| user.id))
}

pub(super) async fn create_user(
    session: &Session,
    email: Option<&str>,
    name: Option<&str>,
    agent: bool,
) -> Result<RecordId> {
    let texts = [
        (FieldId::USER_EMAIL, email),
        (FieldId::USER_NAME, name),
        (FieldId::USER_KIND, agent.then_some("agent")),
    ];
    let values = texts.into_iter().filter_map(|(field, text)| Some((field, Value::Text(text?.to_owned()))));
    let input = Input::of(values);
    let created = session.create(session.caller.registry().object(ObjectId::USER)?, vec![input]).await?;
    created.first().copied().ok_or_else(|| Error::internal("no user was created"))
}
