//! `taskCreation`: creates a task about the record.

use crate::automation::run::Run;
use crate::error::Result;
use crate::metadata::NewTask;
use crate::records::Input;
use crate::value::Value;

impl Run<'_> {
    pub(super) async fn create_task(&mut self, task: &NewTask) -> Result<()> {
        let object = self.session.caller.registry().object(task.object)?.clone();
        let mut values = Vec::new();
        for assignment in &task.values {
            let field = object.field(assignment.field)?;
            let value = self.value_for(field, &assignment.source).await?;
            // A required field falls back on its default; any other is left empty, as the workflow asks.
            if !(value.is_null() && field.required) {
                values.push((field.id, value));
            }
        }
        values.extend(task.link.filter(|_| !self.deleted).map(|link| (link, Value::Id(self.record.id))));
        self.session.create(&object, vec![Input::of(values)]).await.map(drop)
    }
}
