//! Writes of many rows that report each row's failure, as datasets and imports need.

use super::Input;
use super::pipeline::{Row, Write};
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Action, Object};
use crate::records::Session;
use crate::value::{Json, RecordId};

/// How many inputs of a list have their violations reported.
const REPORTED_INPUTS: usize = 100;

/// What became of a batch. The good rows are stored even if others failed, so that later batches can be
/// checked too; the caller must then not commit.
#[derive(Debug, Default)]
pub(crate) struct Outcome {
    /// The rows that were created or got a new version.
    pub changed: usize,
    /// By position in the batch, in order. Violations, and conflicts over a unique value, are listed in the
    /// error's `violations`.
    pub failures: Vec<(usize, Error)>,
}

impl Outcome {
    /// The first failure. If the rows are the caller's own `list`, it says which one failed, and has the
    /// violations of the others too.
    pub(super) fn into_result(self, list: bool) -> Result<()> {
        let Some((index, first)) = self.failures.first() else { return Ok(()) };
        if !list {
            return Err(first.clone());
        }
        let error = first.clone().at(format_args!("Input {index}")).with("index", *index);
        if error.code() != ErrorCode::ValidationFailed {
            return Err(error);
        }
        let mut all = Vec::new();
        for (index, failure) in self.failures.iter().take(REPORTED_INPUTS) {
            let violations = failure.extensions().get("violations").and_then(Json::as_array);
            for mut violation in violations.into_iter().flatten().filter_map(Json::as_object).cloned() {
                violation.insert("index".to_owned(), (*index).into());
                all.push(Json::Object(violation));
            }
        }
        Err(error.with("violations", all))
    }
}

impl Session {
    /// Lets lookups point at records that this transaction has yet to create. The commit fails unless it does.
    pub fn promise(&self, ids: impl IntoIterator<Item = RecordId>) {
        self.progress().promised.extend(ids);
    }

    /// Creates records with ids from [`RecordId::generate`]; they may point at one another. With full rights,
    /// rows may set readonly fields, `created_at` and `created_by`, and autonumbers, whose counters then move
    /// past them.
    pub async fn create_rows(&self, object: &Object, rows: Vec<(RecordId, Input)>) -> Result<Outcome> {
        self.promise(rows.iter().map(|(id, _)| *id));
        Write::new(self, object, Action::Create).run(Row::each(rows)).await
    }

    /// Gives each record its own values.
    pub async fn update_rows(&self, object: &Object, rows: Vec<(RecordId, Input)>) -> Result<Outcome> {
        Write::new(self, object, Action::Update).run(Row::each(rows)).await
    }

    /// Deletes the records together, so that their lookups to one another restrict nothing.
    pub async fn delete_rows(&self, object: &Object, ids: &[RecordId]) -> Result<()> {
        self.delete_all(object, ids, None).await
    }
}
