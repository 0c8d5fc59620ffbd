//! One run of a workflow's actions on one record.

use std::sync::Arc;

use serde_json::json;
use uuid::Uuid;

use super::invoke::Call;
use super::{Automation, load};
use crate::error::{Error, Result};
use crate::formula::{Expr, Template};
use crate::metadata::{Heading, Object, WorkflowAction};
use crate::records::{Host, Input, Piece, Session, Subject};
use crate::store::automation::runs;
use crate::store::select::RowLock;
use crate::value::{FieldId, Json, Record, RecordId, Value};

pub(super) struct Run<'a> {
    pub automation: &'a Automation,
    /// With full rights in the tenant.
    pub session: Session,
    pub heading: &'a Heading,
    pub object: Arc<Object>,
    pub id: Uuid,
    /// With the edits that are not yet stored.
    pub record: Record,
    pub prior: Option<Record>,
    pub deleted: bool,
    pub submitter: Option<RecordId>,
    pub approver: Option<RecordId>,
    /// Field updates that follow one another are one write, so that rules judge them together.
    edits: Vec<(FieldId, Value)>,
    /// They never hold a record's values, nor those of `env`.
    notes: Vec<String>,
}

impl<'a> Run<'a> {
    pub fn new(
        automation: &'a Automation,
        session: &Session,
        heading: &'a Heading,
        record: Record,
        prior: Option<Record>,
    ) -> Result<Self> {
        Ok(Self {
            automation,
            session: session.elevated(),
            heading,
            object: session.caller.registry().object(heading.object)?.clone(),
            id: Uuid::nil(),
            record,
            prior,
            deleted: false,
            submitter: None,
            approver: None,
            edits: Vec::new(),
            notes: Vec::new(),
        })
    }

    pub fn subject(&self) -> Subject<'_> {
        Subject { host: Some(self), ..Subject::new(&self.object, &self.record, self.prior.as_ref()) }
    }

    /// No condition always holds; a null one does not.
    pub async fn holds(&self, condition: Option<&Expr>) -> Result<bool> {
        let Some(condition) = condition else { return Ok(true) };
        Ok(self.session.evaluate(self.subject(), condition).await? == Value::Bool(true))
    }

    pub async fn render<'t>(&self, template: &'t Template) -> Result<Vec<Piece<'t>>> {
        self.session.render(self.subject(), template).await
    }

    /// Carries the actions out, and records that it has.
    pub async fn perform(&mut self, actions: &[WorkflowAction]) -> Result<()> {
        let inner = self.session.within(&self.heading.name)?;
        let outer = std::mem::replace(&mut self.session, inner);
        self.id = Uuid::now_v7();
        for action in actions {
            if self.holds(action.condition.as_ref()).await? {
                self.act(&action.work).await?;
            }
        }
        self.store_edits().await?;
        self.session = outer;

        let notes = json!(std::mem::take(&mut self.notes)).to_string();
        let row = runs::Row { id: self.id, notes, ..row(&self.session, &self.heading.name, self.record.id) };
        runs::insert(&self.session.conn, row).await
    }

    pub fn edit(&mut self, field: FieldId, value: Value) {
        self.record.set(field, value.clone());
        self.edits.retain(|(edited, _)| *edited != field);
        self.edits.push((field, value));
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub async fn store_edits(&mut self) -> Result<()> {
        let values = std::mem::take(&mut self.edits);
        if values.is_empty() || self.deleted {
            return Ok(());
        }
        self.session.update(&self.object, self.record.id, Input::of(values), None).await?;
        self.reload().await
    }

    /// Picks up what triggers and handlers have done to the record.
    pub async fn reload(&mut self) -> Result<()> {
        match load(&self.session, &self.object, self.record.id, RowLock::None).await? {
            Some(record) => self.record = record,
            None => self.deleted = true,
        }
        Ok(())
    }
}

/// A run that succeeded, with nothing to remark.
pub(super) fn row(session: &Session, workflow: &str, record: RecordId) -> runs::Row {
    runs::Row {
        tenant_id: session.caller.tenant.id.0,
        id: Uuid::now_v7(),
        workflow: workflow.to_owned(),
        record_id: record.0,
        status: runs::Status::Succeeded,
        notes: "[]".to_owned(),
        error: None,
        created_at: session.caller.now.as_microsecond(),
    }
}

#[async_trait::async_trait]
impl Host for Run<'_> {
    async fn call(&self, name: &str, arguments: Vec<Json>) -> Result<Json> {
        let handler = self.session.caller.registry().automation().handlers.get(name);
        let handler = handler.ok_or_else(|| Error::internal(format_args!("there is no handler {name}")))?;
        // A condition is evaluated before its workflow joins the chain, but a handler in it may write too.
        let session = match self.session.chain().last() {
            Some(last) if *last == self.heading.name && !self.id.is_nil() => self.session.clone(),
            _ => self.session.within(&self.heading.name)?,
        };
        let call = Call { subject: Some(self.subject()), arguments, ..Call::default() };
        Ok(self.automation.invoke(&session, handler, call).await?.result)
    }

    fn env(&self, name: &str) -> Option<String> {
        let own = self.session.caller.tenant.env.get(name).cloned();
        own.or_else(|| std::env::var(name).ok()).filter(|value| !value.is_empty())
    }

    fn submitter(&self) -> Option<RecordId> {
        self.submitter
    }

    fn approver(&self) -> Option<RecordId> {
        self.approver
    }
}
