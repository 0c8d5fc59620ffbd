//! What people do to a request: submit, decide, recall and reassign.

use uuid::Uuid;

use super::request::{self, Request};
use super::{Verdict, is_approver, is_submitter, may_decide, pending};
use crate::automation::run::Run;
use crate::automation::{Automation, load};
use crate::error::{Error, Result};
use crate::metadata::{Action, Capability, Process};
use crate::records::Session;
use crate::store::Column;
use crate::store::automation::approvals::{self, Row, Status};
use crate::store::select::RowLock;
use crate::value::{FieldId, ObjectId, Record, RecordId, Value, same_name};

const LONGEST_COMMENT: usize = 10_000;

/// Whom a step is handed to.
pub(crate) enum Assignee {
    User(RecordId),
    Role(String),
}

impl Automation {
    /// Submits a record that the caller may update. `name` may be left out if its object has one process.
    pub async fn submit(&self, session: &Session, id: RecordId, name: Option<&str>) -> Result<Row> {
        let registry = session.caller.registry();
        let missing = || Error::not_found("There is no such record");
        let object =
            registry.find(id.object()).filter(|object| session.caller.shape.allows(object.id, Action::Read));
        let object = object.ok_or_else(missing)?;
        let found = session.by_ids(object, &[Column::Can(Action::Update)], &[id]).await?;
        let position = found.positions.first().copied().flatten().ok_or_else(missing)?;
        if !found.rows.get(position, 1).is_true() {
            return Err(Error::forbidden("Only someone who may update a record can submit it"));
        }
        let processes = registry.automation().processes_on(object.id);
        let named: Vec<_> = processes
            .filter(|process| name.is_none_or(|name| same_name(name, &process.heading.name)))
            .collect();
        let process = match named.as_slice() {
            [process] => *process,
            [] => {
                return Err(Error::not_found(format!(
                    "There is no such approval process for {}",
                    object.name
                )));
            }
            _ => {
                return Err(Error::bad_input(format!(
                    "{} has several approval processes; name one",
                    object.name
                )));
            }
        };

        let record = load(session, object, id, RowLock::Update).await?.ok_or_else(missing)?;
        if pending(session, process, id).await?.is_some() {
            return Err(Error::conflict("The record is already waiting for approval"));
        }
        let hold = session.hold(id);
        let mut run = self.run_on(session, process, record)?;
        if !run.holds(process.heading.condition.as_deref()).await? {
            return Err(Error::bad_input(format!(
                "The record does not meet the condition of {}",
                process.heading.name
            )));
        }
        let row = Request::submit(&mut run, process).await?;
        self.settle_if_held(hold).await?;
        find(session, row.id).await
    }

    /// With `step`, fails unless that is still the step that waits.
    pub async fn decide(
        &self,
        session: &Session,
        id: Uuid,
        verdict: Verdict,
        comment: Option<String>,
        step: Option<&str>,
    ) -> Result<Row> {
        if comment.as_ref().is_some_and(|text| text.chars().count() > LONGEST_COMMENT) {
            return Err(Error::bad_input(format!("A comment has at most {LONGEST_COMMENT} characters")));
        }
        let (row, record) = take(session, id).await?;
        if step.is_some_and(|step| Some(step) != row.step.as_deref()) {
            return Err(Error::conflict("The request is at another step"));
        }
        let process = session.caller.registry().automation().process_named(&row.process);
        let Some(process) = process.filter(|_| may_decide(&session.caller, &row)) else {
            return Err(Error::forbidden(match is_approver(&session.caller, &row) && process.is_some() {
                true => "You cannot decide a request that you submitted",
                false => "Only the step's approver can decide",
            }));
        };
        let record = record.ok_or_else(|| Error::conflict("The record no longer exists"))?;
        let hold = session.hold(record.id);
        let mut run = self.run_on(session, process, record)?;
        Request::resume(&mut run, process, row).decide(verdict, comment).await?;
        self.settle_if_held(hold).await?;
        find(session, id).await
    }

    pub async fn recall(&self, session: &Session, id: Uuid) -> Result<Row> {
        let (row, record) = take(session, id).await?;
        if !is_submitter(&session.caller, &row) && !session.caller.shape.has(Capability::ManageAutomation) {
            return Err(Error::forbidden(
                "Only its submitter, or someone with manageAutomation, can recall a request",
            ));
        }
        let Some((process, record)) =
            session.caller.registry().automation().process_named(&row.process).zip(record)
        else {
            return request::save(session, Row { status: Status::Recalled, ..row }).await;
        };
        let hold = session.hold(record.id);
        let mut run = self.run_on(session, process, record)?;
        let row = Request::resume(&mut run, process, row).recall().await?;
        self.settle_if_held(hold).await.map(|()| row)
    }

    pub async fn reassign(&self, session: &Session, id: Uuid, to: Assignee) -> Result<Row> {
        session.caller.require(Capability::ManageAutomation)?;
        let (row, _) = take(session, id).await?;
        let registry = session.caller.registry();
        let (approver_id, approver_role) = match to {
            Assignee::Role(name) => {
                let role = registry
                    .role_named(&name)
                    .ok_or_else(|| Error::not_found(format!("There is no role {name}")))?;
                (None, Some(role.name.clone()))
            }
            Assignee::User(user) => {
                let visible = session.readable(&[user]).await?.contains(&user);
                let record = load(session, registry.object(ObjectId::USER)?, user, RowLock::Link).await?;
                if !record
                    .is_some_and(|record| visible && *record.get(FieldId::USER_ACTIVE) == Value::Bool(true))
                {
                    return Err(Error::not_found("There is no such active user"));
                }
                let own = registry
                    .automation()
                    .process_named(&row.process)
                    .is_some_and(|process| process.allow_self_approval);
                if row.submitter_id == Some(user.0) && !own {
                    return Err(Error::bad_input("A request cannot be handed to its submitter"));
                }
                (Some(user.0), None)
            }
        };
        request::save(session, Row { approver_id, approver_role, ..row }).await
    }

    fn run_on<'a>(&'a self, session: &Session, process: &'a Process, record: Record) -> Result<Run<'a>> {
        Run::new(self, session, &process.heading, record.clone(), Some(record))
    }
}

fn no_such_request() -> Error {
    Error::not_found("There is no such approval request")
}

async fn find(session: &Session, id: Uuid) -> Result<Row> {
    approvals::find(&session.conn, session.caller.tenant.id, id).await?.ok_or_else(no_such_request)
}

/// Locks the record of a pending request that the caller may know of.
async fn take(session: &Session, id: Uuid) -> Result<(Row, Option<Record>)> {
    let (caller, seen) = (&session.caller, find(session, id).await?);
    let record_id = RecordId(seen.record_id);
    let has_decided =
        super::decisions(&seen)?.iter().any(|made| made.approver.is_some() && made.approver == caller.user);
    let known = is_submitter(caller, &seen)
        || is_approver(caller, &seen)
        || has_decided
        || caller.shape.has(Capability::ManageAutomation)
            && session.readable(&[record_id]).await?.contains(&record_id);
    if !known {
        return Err(no_such_request());
    }
    let record = match caller.registry().find(record_id.object()) {
        Some(object) => load(session, object, record_id, RowLock::Update).await?,
        None => None,
    };
    // Whoever held the lock may have decided the step that the caller saw.
    let row = find(session, id).await?;
    if row.status != Status::Pending {
        Err(Error::conflict("The request is no longer pending"))
    } else if row.step != seen.step {
        Err(Error::conflict("The request is at another step"))
    } else {
        Ok((row, record))
    }
}
