//! Reads all of an object's records, a batch at a time, in the order of their ids.

use crate::error::Result;
use crate::metadata::{Field, Object};
use crate::records::Session;
use crate::store::{Column, Filter, PageRequest, Parents, Test, Window, codec};
use crate::value::{FieldId, RecordId, Value};

const BATCH: usize = 2_000;

pub(super) struct Scan<'a> {
    session: &'a Session,
    object: &'a Object,
    fields: &'a [&'a Field],
    after: Option<RecordId>,
}

impl<'a> Scan<'a> {
    pub fn new(session: &'a Session, object: &'a Object, fields: &'a [&'a Field]) -> Self {
        Self { session, object, fields, after: None }
    }

    /// Each record's id, and its value of each field. None at the end.
    pub async fn next(&mut self) -> Result<Option<Vec<(RecordId, Vec<Value>)>>> {
        let filter =
            self.after.map_or(Filter::EVERYTHING, |id| Filter::Field(FieldId::ID, Test::Gt(Value::Id(id))));
        let columns: Vec<Column> = self.fields.iter().map(|field| Column::Field(field.id)).collect();
        let size = BATCH.min(self.session.settings.limits.response_records / 2).max(1);
        let request = PageRequest {
            object: self.object,
            parents: Parents::None,
            filter: &filter,
            order: &[],
            columns: &columns,
            window: Window { size, ..Window::default() },
        };
        let found = self.session.pages(request).await?;
        let mut batch = Vec::new();
        for row in found.pages.iter().flat_map(|page| page.rows.clone()) {
            let cells = self.fields.iter().enumerate();
            let values = cells.map(|(index, field)| codec::decode(found.rows.get(row, index + 1), &field.ty));
            batch.push((
                found.rows.get(row, 0).as_id().unwrap_or(RecordId::NONE),
                values.collect::<Result<_>>()?,
            ));
        }
        self.after = batch.last().map(|(id, _)| *id);
        Ok(self.after.map(|_| batch))
    }
}
