//! Where the write pipeline meets triggers, workflows and approvals.

use futures_util::FutureExt;

use super::invoke::Call;
use super::{Automation, approvals, on_fresh_stack};
use crate::error::Result;
use crate::metadata::{Action, Moment, Object};
use crate::records::{Hooks, Session, Subject, Written};
use crate::value::Record;

#[async_trait::async_trait]
impl Hooks for Automation {
    fn watches(&self, session: &Session, object: &Object, action: Action) -> bool {
        session.caller.registry().automation().watched.contains(&(object.id, action))
    }

    async fn before(
        &self,
        session: &Session,
        before: Option<&Record>,
        after: Option<&mut Record>,
    ) -> Result<()> {
        if let Some(stored) = before {
            approvals::refuse_if_locked(session, stored.id).await?;
        }
        let Some(after) = after else {
            return self.run_triggers(session, Moment::Before, before, None).await.map(drop);
        };
        if let Some(edited) = self.run_triggers(session, Moment::Before, before, Some(after)).await? {
            *after = edited;
        }
        Ok(())
    }

    async fn after(&self, session: &Session, before: Option<&Record>, after: Option<&Record>) -> Result<()> {
        let Some(written) = Written::new(session, before, after) else { return Ok(()) };
        let hold = session.hold(written.record.id);
        session.queue(written);
        self.run_triggers(session, Moment::After, before, after).await?;
        // Otherwise automation further out is working on this record, and will come to this write in its turn.
        let Some(hold) = hold else { return Ok(()) };
        let this = self.clone();
        let settle = async move { this.settle(hold).await }.boxed();
        if session.chain().is_empty() { settle.await } else { on_fresh_stack(settle).await }
    }
}

impl Automation {
    /// Returns the record as the triggers have edited it, if they have.
    async fn run_triggers(
        &self,
        session: &Session,
        moment: Moment,
        before: Option<&Record>,
        after: Option<&Record>,
    ) -> Result<Option<Record>> {
        let (record, action, operation) = match (before, after) {
            (None, Some(record)) => (record, Action::Create, "insert"),
            (Some(_), Some(record)) => (record, Action::Update, "update"),
            (Some(record), None) => (record, Action::Delete, "delete"),
            (None, None) => return Ok(None),
        };
        let registry = session.caller.registry();
        let object = registry.object(record.id.object())?;
        let mut edited: Option<Record> = None;
        for trigger in &registry.automation().triggers {
            if trigger.object != object.id || !trigger.events.contains(&(moment, action)) {
                continue;
            }
            let call = Call {
                subject: Some(Subject::new(object, edited.as_ref().unwrap_or(record), before)),
                may_edit: moment == Moment::Before && action != Action::Delete,
                data: vec![("operation", operation.into())],
                ..Call::default()
            };
            let called =
                self.invoke(&session.elevated().within(&trigger.name)?, &trigger.handler, call).await?;
            for (field, value) in called.edits {
                edited.get_or_insert_with(|| record.clone()).set(field, value);
            }
        }
        Ok(edited)
    }
}
