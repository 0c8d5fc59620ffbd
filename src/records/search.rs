//! Search across objects, and for duplicates. Both see only what the caller can read.

use super::Session;
use crate::error::Result;
use crate::metadata::Object;
use crate::store::search;
use crate::value::RecordId;

impl Session {
    /// The records of `objects` that match `text`, the best first.
    pub async fn search(&self, objects: &[&Object], text: &str, limit: usize) -> Result<Vec<RecordId>> {
        search::find(&self.conn, &self.caller, objects, text, limit).await
    }

    /// The likely duplicates of each record, in one statement.
    pub async fn duplicates(
        &self,
        object: &Object,
        records: &[RecordId],
        limit: usize,
    ) -> Result<Vec<Vec<RecordId>>> {
        let found = search::duplicates(&self.conn, &self.caller, object, records, limit).await?;
        Ok(records.iter().map(|record| found.get(record).cloned().unwrap_or_default()).collect())
    }
}
