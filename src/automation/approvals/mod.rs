//! Approval processes. Every change to a request is made under the lock on its record, so they take turns.

mod commands;
mod request;

use serde::{Deserialize, Serialize};

pub(crate) use self::commands::Assignee;
use self::request::Request;
use super::run::Run;
use super::{Automation, load};
use crate::access::Caller;
use crate::error::{Error, Result};
use crate::metadata::Process;
use crate::records::Session;
use crate::store::automation::approvals::{self, Party, Row, Status};
use crate::store::select::RowLock;
use crate::value::{Record, RecordId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub(crate) enum Verdict {
    Approve,
    Reject,
}

/// What an approver decided. It is stored in the form in which clients see it.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Decision {
    pub step: String,
    pub decision: Verdict,
    pub approver: Option<RecordId>,
    pub comment: Option<String>,
    pub at: jiff::Timestamp,
}

pub(crate) fn decisions(row: &Row) -> Result<Vec<Decision>> {
    serde_json::from_str(&row.decisions).map_err(Error::internal)
}

/// None for a caller who is not a user.
pub(crate) fn party(caller: &Caller) -> Option<Party<'_>> {
    let roles = caller.roles.iter().filter_map(|name| caller.registry().role_named(name));
    Some(Party { user: caller.user?, roles: roles.map(|role| role.name.as_str()).collect() })
}

fn is_submitter(caller: &Caller, row: &Row) -> bool {
    caller.user.is_some_and(|user| row.submitter_id == Some(user.0))
}

fn is_approver(caller: &Caller, row: &Row) -> bool {
    party(caller).is_some_and(|party| {
        row.approver_id == Some(party.user.0)
            || row.approver_role.as_deref().is_some_and(|role| party.roles.contains(&role))
    })
}

pub(crate) fn may_decide(caller: &Caller, row: &Row) -> bool {
    let process = caller.registry().automation().process_named(&row.process);
    let allowed = process.is_some_and(|process| process.allow_self_approval || !is_submitter(caller, row));
    row.status == Status::Pending && allowed && is_approver(caller, row)
}

/// Keeps clients from changing a record that waits in a process with `lockRecord`. Automation still can.
pub(super) async fn refuse_if_locked(session: &Session, record: RecordId) -> Result<()> {
    let processes = session.caller.registry().automation().processes_on(record.object());
    let locking: Vec<_> = processes.filter(|process| process.lock_record).collect();
    if locking.is_empty() || session.caller.shape.is_system() && !session.chain().is_empty() {
        return Ok(());
    }
    let pending = approvals::pending(&session.conn, session.caller.tenant.id, record).await?;
    match pending.iter().any(|row| locking.iter().any(|process| process.heading.name == row.process)) {
        true => Err(Error::conflict("The record is locked while it waits for approval")),
        false => Ok(()),
    }
}

async fn pending(session: &Session, process: &Process, record: RecordId) -> Result<Option<Row>> {
    let pending = approvals::pending(&session.conn, session.caller.tenant.id, record).await?;
    Ok(pending.into_iter().find(|row| row.process == process.heading.name))
}

impl Automation {
    /// Follows a change to what `process` reads: recalls what is pending, and submits if the condition holds.
    pub(super) async fn review(
        &self,
        session: &Session,
        process: &Process,
        id: RecordId,
        before: Option<Record>,
    ) -> Result<()> {
        let object = session.caller.registry().object(process.heading.object)?;
        let pending = pending(session, process, id).await?;
        let Some(record) = load(session, object, id, RowLock::None).await? else {
            let Some(row) = pending else { return Ok(()) };
            return request::save(session, Row { status: Status::Recalled, ..row }).await.map(drop);
        };
        let mut run = Run::new(self, session, &process.heading, record, before)?;
        // Judged before the recall's actions can change what it reads.
        let submit = run.holds(process.heading.condition.as_deref()).await?;
        if let Some(row) = pending {
            Request::resume(&mut run, process, row).recall().await?;
        }
        if submit {
            Request::submit(&mut run, process).await?;
        }
        Ok(())
    }
}
