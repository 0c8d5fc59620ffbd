//! `fieldUpdate`: sets a field of the record.

use crate::automation::run::Run;
use crate::error::Result;
use crate::metadata::Assignment;

impl Run<'_> {
    pub(super) async fn update_field(&mut self, assignment: &Assignment) -> Result<()> {
        let value = self.value_for(self.object.field(assignment.field)?, &assignment.source).await?;
        self.edit(assignment.field, value);
        Ok(())
    }
}
