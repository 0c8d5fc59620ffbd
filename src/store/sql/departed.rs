//! Lets the lookups of a record in memory lead to records that have been deleted, as those last were.

use super::{Place, Source, Sql};
use crate::error::Result;
use crate::metadata::Action;
use crate::value::{FieldId, ObjectId, Record};

impl<'a> Sql<'a> {
    pub fn remember(&mut self, departed: &'a [Record]) {
        self.departed = departed;
    }

    /// The deleted record of `target` that the lookup points at, if it is one of those remembered.
    pub(super) fn departed(
        &self,
        source: Source<'a>,
        lookup: FieldId,
        target: ObjectId,
    ) -> Option<Source<'a>> {
        let Place::Memory(record) = source.place else { return None };
        let id = record.get(lookup).as_id().filter(|id| id.object() == target)?;
        let record = self.departed.iter().find(|departed| departed.id == id)?;
        Some(Source { object: self.caller.registry().find(target)?, place: Place::Memory(record) })
    }

    /// Whether the caller can read both the lookup, whose value is `id`, and the deleted record that it leads to.
    pub(super) fn reaches(&mut self, id: &str, departed: Source<'a>) -> Result<String> {
        if self.unrestricted {
            return Ok("TRUE".to_owned());
        }
        let readable = self.rule(departed, self.caller.shape.rows(departed.object.id, Action::Read))?;
        Ok(format!("{id} IS NOT NULL AND {readable}"))
    }
}
