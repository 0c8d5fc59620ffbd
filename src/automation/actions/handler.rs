//! `customHandler`: calls a handler, which may edit the record.

use crate::automation::invoke::Call;
use crate::automation::run::Run;
use crate::error::Result;
use crate::metadata::{Document, Handler};

impl Run<'_> {
    pub(super) async fn call_handler(&mut self, handler: &Handler, parameters: &Document) -> Result<()> {
        let parameters = self.fill(parameters, &mut Vec::new()).await?;
        let call = Call {
            subject: Some(self.subject()),
            may_edit: !self.deleted,
            data: vec![("parameters", parameters)],
            ..Call::default()
        };
        let called = self.automation.invoke(&self.session, handler, call).await?;
        self.reload().await?;
        called.edits.into_iter().for_each(|(field, value)| self.edit(field, value));
        Ok(())
    }
}
