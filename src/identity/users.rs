//! Users that are made on the way to a credential, through the same pipeline as any other record.

use super::{Identity, IssuedKey};
use crate::error::{Error, ErrorCode, Result};
use crate::records::{Input, Intent, Session};
use crate::store::select::{self, Lock};
use crate::store::{Filter, Test};
use crate::value::{FieldId, ObjectId, RecordId, TenantId, Value};

/// How often a transaction is tried when it loses a race.
const ATTEMPTS: usize = 5;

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
        let filter = Filter::Field(FieldId::ID, Test::Eq(Value::Id(user)));
        let found = find_user(session, &filter).await?;
        found.map(drop).ok_or_else(|| Error::not_found("There is no such user"))
    }

    /// Runs `work` with full rights and no actor, again if another transaction made the same user first.
    pub(super) async fn transact<T, F>(&self, tenant: TenantId, work: impl Fn(Session) -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        let mut attempt = 1;
        loop {
            let caller = self.0.catalog.system(tenant).await?;
            let outcome = async {
                let session = self.0.records.begin(caller.clone(), Intent::Records).await?;
                let done = work(session.clone()).await?;
                session.commit().await.map(|()| done)
            };
            match outcome.await {
                Err(error) if attempt < ATTEMPTS && lost_a_race(&error) => {
                    self.0.catalog.refresh(&caller).await?
                }
                outcome => return outcome,
            };
            attempt += 1;
        }
    }
}

fn lost_a_race(error: &Error) -> bool {
    error.retry().is_some() || error.code() == ErrorCode::Conflict
}

/// Addresses are unique ignoring case, so they are found that way too.
pub(crate) async fn user_by_email(session: &Session, email: &str) -> Result<Option<RecordId>> {
    let literal = email.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_");
    find_user(session, &Filter::Field(FieldId::USER_EMAIL, Test::Like(literal))).await
}

async fn find_user(session: &Session, filter: &Filter) -> Result<Option<RecordId>> {
    let caller = session.caller.elevated();
    let users = caller.registry().object(ObjectId::USER)?;
    let found = select::records(&session.conn, &caller, users, filter, None, Some(1), Lock::Link).await?;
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
    let input = Input { values: values.collect(), ..Input::default() };
    let created = session.create(session.caller.registry().object(ObjectId::USER)?, vec![input]).await?;
    created.first().copied().ok_or_else(|| Error::internal("no user was created"))
}
