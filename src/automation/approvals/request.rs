//! One request on its way through the steps.

use serde_json::json;
use uuid::Uuid;

use super::{Decision, Verdict, decisions};
use crate::automation::actions::values::single;
use crate::automation::run::Run;
use crate::error::{Error, Result};
use crate::formula::Template;
use crate::metadata::{Approver, Process, WorkflowAction};
use crate::records::Session;
use crate::store::automation::approvals::{self, Row, Status};
use crate::value::{FieldId, RecordId, Value};

pub(super) struct Request<'r, 'a> {
    run: &'r mut Run<'a>,
    process: &'a Process,
    row: Row,
}

impl<'r, 'a> Request<'r, 'a> {
    pub fn resume(run: &'r mut Run<'a>, process: &'a Process, row: Row) -> Self {
        run.submitter = row.submitter_id.map(RecordId);
        run.approver = row.approver_id.map(RecordId);
        Self { run, process, row }
    }

    pub async fn submit(run: &'r mut Run<'a>, process: &'a Process) -> Result<Row> {
        let caller = &run.session.caller;
        let row = Row {
            tenant_id: caller.tenant.id.0,
            id: Uuid::now_v7(),
            process: process.heading.name.clone(),
            record_id: run.record.id.0,
            status: Status::Pending,
            step: None,
            approver_id: None,
            approver_role: None,
            submitter_id: caller.user.map(|user| user.0),
            decisions: "[]".to_owned(),
            created_at: caller.now.as_microsecond(),
            updated_at: caller.now.as_microsecond(),
        };
        let mut request = Self::resume(run, process, row);
        request.perform(&process.on_submission).await?;
        request.go_on_from(0).await
    }

    pub async fn decide(mut self, verdict: Verdict, comment: Option<String>) -> Result<Row> {
        let process = self.process;
        let waiting =
            process.steps.iter().enumerate().find(|(_, step)| Some(&step.name) == self.row.step.as_ref());
        let (index, step) = waiting.ok_or_else(|| {
            Error::conflict("The process no longer has this step; recall the request and submit it again")
        })?;
        let (approver, at) = (self.run.session.caller.user, self.run.session.caller.now);
        let mut made = decisions(&self.row)?;
        made.push(Decision { step: step.name.clone(), decision: verdict, approver, comment, at });
        self.row.decisions = json!(made).to_string();
        self.run.approver = approver;
        match verdict {
            Verdict::Approve => {
                self.perform(&step.on_approval).await?;
                self.go_on_from(index + 1).await
            }
            Verdict::Reject => {
                self.perform(&step.on_rejection).await?;
                self.end(Status::Rejected, &process.on_rejection).await
            }
        }
    }

    pub async fn recall(self) -> Result<Row> {
        let actions = &self.process.on_recall;
        self.end(Status::Recalled, actions).await
    }

    /// Waits at the first step from `index` on that is not skipped; with none left, the request is approved.
    async fn go_on_from(mut self, index: usize) -> Result<Row> {
        let process = self.process;
        for step in process.steps.iter().skip(index) {
            if step.skip.is_some() && self.run.holds(step.skip.as_ref()).await? {
                continue;
            }
            (self.run.approver, self.row.approver_role) = match &step.approver {
                Approver::User(template) => (self.eligible_user(template).await?, None),
                Approver::Role(role) => (None, Some(role.clone())),
            };
            self.row.approver_id = self.run.approver.map(|user| user.0);
            self.row.step = Some(step.name.clone());
            self.row = save(&self.run.session, self.row).await?;
            self.perform(&step.on_entry).await?;
            return Ok(self.row);
        }
        self.end(Status::Approved, &process.on_approval).await
    }

    /// None if the template names nobody who could decide.
    async fn eligible_user(&self, template: &Template) -> Result<Option<RecordId>> {
        let (value, ty) = single(&self.run.render(template).await?);
        let user = self.run.user(&value, &ty).await?;
        let active =
            user.filter(|user| *user.get(FieldId::USER_ACTIVE) == Value::Bool(true)).map(|user| user.id);
        Ok(active.filter(|user| self.process.allow_self_approval || Some(*user) != self.run.submitter))
    }

    async fn end(mut self, status: Status, actions: &[WorkflowAction]) -> Result<Row> {
        self.row = save(&self.run.session, Row { status, ..self.row }).await?;
        self.perform(actions).await?;
        Ok(self.row)
    }

    async fn perform(&mut self, actions: &[WorkflowAction]) -> Result<()> {
        if actions.is_empty() { Ok(()) } else { self.run.perform(actions).await }
    }
}

pub(super) async fn save(session: &Session, row: Row) -> Result<Row> {
    let row = Row { updated_at: session.caller.now.as_microsecond(), ..row };
    approvals::save(&session.conn, &row).await.map(|()| row)
}
