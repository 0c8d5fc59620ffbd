//! Writes of many rows that report each row's failure, as datasets and imports need.

use super::Input;
use crate::error::{Error, Result};
use crate::metadata::Object;
use crate::records::Session;
use crate::value::RecordId;

/// What became of a batch. The good rows are stored even if others failed, so that later batches can be
/// checked too; the caller must then not commit.
#[derive(Debug, Default)]
pub(crate) struct Outcome {
    /// The rows that were created or got a new version.
    pub changed: usize,
    /// By position in the batch, in order.
    pub failures: Vec<(usize, Error)>,
}

impl Session {
    /// Lets lookups point at records that this transaction has yet to create. The commit fails unless it does.
    pub fn promise(&self, ids: impl IntoIterator<Item = RecordId>) {
        self.progress().promised.extend(ids);
    }

    /// Creates records with ids from [`RecordId::generate`]. With full rights, rows may set readonly fields,
    /// `created_at` and `created_by`, and autonumbers, whose counters then move past them.
    pub async fn create_rows(&self, object: &Object, rows: Vec<(RecordId, Input)>) -> Result<Outcome> {
        todo!()
    }

    /// Gives each record its own values.
    pub async fn update_rows(&self, object: &Object, rows: Vec<(RecordId, Input)>) -> Result<Outcome> {
        todo!()
    }

    /// Deletes the records together, so that their lookups to one another restrict nothing.
    pub async fn delete_rows(&self, object: &Object, ids: &[RecordId]) -> Result<()> {
        todo!()
    }
}
