//! What a workflow can do, one file each.

mod email;
mod field_update;
mod handler;
mod http;
mod task;
pub(super) mod values;

use super::run::Run;
use crate::error::Result;
use crate::metadata::Work;

impl Run<'_> {
    pub(super) async fn act(&mut self, work: &Work) -> Result<()> {
        if !matches!(work, Work::FieldUpdate(_)) {
            self.store_edits().await?;
        }
        match work {
            Work::FieldUpdate(assignment) => self.update_field(assignment).await,
            Work::TaskCreation(task) => self.create_task(task).await,
            Work::EmailAlert(alert) => self.send_email(alert).await,
            Work::HttpCall(call) => self.call_http(call).await,
            Work::CustomHandler(handler, parameters) => self.call_handler(handler, parameters).await,
        }
    }
}
