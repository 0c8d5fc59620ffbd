//! Nested writes to the records that lookups point at.

use std::collections::BTreeMap;

use super::pipeline::{Row, Write};
use super::{Input, LinkInput};
use crate::error::{Error, Result};
use crate::store::Filter;
use crate::store::select::{self, RowLock};
use crate::value::{FieldId, ObjectId, RecordId, Value};

/// An update of whatever a record's lookup points at once that record is written.
pub(super) struct LinkUpdate {
    record: RecordId,
    field: FieldId,
    input: Input,
}

impl Write<'_> {
    /// Creates the records that the rows' lookups are to point at, and hands back the updates for later.
    pub async fn create_links(&self, rows: &mut [Row]) -> Result<Vec<LinkUpdate>> {
        let mut updates = Vec::new();
        let mut creates: BTreeMap<ObjectId, Vec<(RecordId, Input)>> = BTreeMap::new();
        for row in rows {
            for (field, link) in std::mem::take(&mut row.input.links) {
                match link {
                    LinkInput::Update(input) => updates.push(LinkUpdate { record: row.id, field, input }),
                    LinkInput::Create(..) if row.input.get(field).is_some() => {
                        let name = &self.object.field(field)?.graphql_name;
                        return Err(Error::bad_input(format!(
                            "Give either {name} or a record to create, not both"
                        )));
                    }
                    LinkInput::Create(target, input) => {
                        let id = RecordId::generate(target);
                        row.input.values.push((field, Value::Id(id)));
                        creates.entry(target).or_default().push((id, input));
                    }
                }
            }
        }
        for (target, rows) in creates {
            let target = self.session.caller.registry().object(target)?;
            self.session.create_each(target, rows).await?;
        }
        Ok(updates)
    }

    pub async fn update_links(&self, updates: Vec<LinkUpdate>) -> Result<()> {
        if updates.is_empty() {
            return Ok(());
        }
        // Read as the caller: a lookup that is hidden leads nowhere.
        let (conn, caller) = (&self.session.conn, &self.session.caller);
        let filter = Filter::ids(updates.iter().map(|update| update.record));
        let records = select::records(conn, caller, self.object, &filter, None, None, RowLock::None).await?;
        let records: BTreeMap<_, _> = records.iter().map(|record| (record.id, record)).collect();

        let mut targets: BTreeMap<ObjectId, Vec<(RecordId, Input)>> = BTreeMap::new();
        for LinkUpdate { record, field, input } in updates {
            let Some(target) = records.get(&record).and_then(|record| record.get(field).as_id()) else {
                let name = &self.object.field(field)?.graphql_name;
                return Err(Error::not_found(format!("{name} points at no record to update")));
            };
            targets.entry(target.object()).or_default().push((target, input));
        }
        for (target, rows) in targets {
            self.session.update_each(caller.registry().object(target)?, rows).await?;
        }
        Ok(())
    }
}
