//! What a load did, or why it did nothing.

use std::fmt;

use super::dataset::Dataset;
use super::table::Row;
use crate::error::{Error, ErrorCode};
use crate::value::{Json, ObjectId, excerpt};

/// How many bad rows are described. The rest are counted.
pub(super) const SHOWN: u64 = 20;

/// One thing that is wrong with a row.
pub(super) struct Fault {
    pub column: Option<usize>,
    pub reason: String,
    /// For a lookup that matches nothing, the objects that were searched.
    pub unmatched: Vec<ObjectId>,
}

impl Fault {
    pub fn new(column: Option<usize>, reason: String) -> Self {
        Self { column, reason, unmatched: Vec::new() }
    }

    /// What the pipeline said of a row, with each violation at its column.
    pub fn all_in(error: &Error, dataset: &Dataset, row: &Row) -> Vec<Self> {
        let Some(violations) = error.extensions().get("violations").and_then(Json::as_array) else {
            return vec![Self::new(None, error.message().to_owned())];
        };
        let fault = |violation: &Json| {
            let field = dataset.fields().find(|field| violation["field"] == field.graphql_name);
            let reason = violation["message"].as_str().unwrap_or(error.message());
            Self::new(field.and_then(|field| dataset.cell_of(row, field.id)), reason.to_owned())
        };
        violations.iter().map(fault).collect()
    }

    pub fn describe(&self, dataset: &Dataset, row: &Row) -> String {
        let (place, reason) = (dataset.table.locate(row.number), &self.reason);
        let Some(index) = self.column else { return format!("{place}: {reason}") };
        let value = excerpt(&row.get(index).map(|raw| raw.text()).unwrap_or_default().into());
        match dataset.table.column(index) {
            "" => format!("{place}, column {}, value {value}: {reason}", index + 1),
            name => format!("{place}, column {name:?}, value {value}: {reason}"),
        }
    }
}

#[derive(Default)]
pub(super) struct BadRows {
    pub count: u64,
    pub lines: Vec<String>,
}

impl BadRows {
    pub fn add(&mut self, dataset: &Dataset, row: &Row, faults: &[Fault]) {
        self.count += u64::from(!faults.is_empty());
        if self.count <= SHOWN {
            self.lines.extend(faults.iter().map(|fault| fault.describe(dataset, row)));
        }
    }

    /// A line for each fault that is shown, and one that counts the rest.
    pub fn listing(&self) -> String {
        let rest = self.count.saturating_sub(SHOWN);
        let rest = (rest > 0).then(|| format!("and {rest} more"));
        self.lines.iter().chain(&rest).map(|line| format!("\n  {line}")).collect()
    }

    pub fn into_result(self) -> Result<(), Error> {
        let rows = match self.count {
            0 => return Ok(()),
            1 => "1 row is".to_owned(),
            count => format!("{count} rows are"),
        };
        Err(Error::new(
            ErrorCode::ValidationFailed,
            format!("{rows} bad, so nothing was loaded:{}", self.listing()),
        ))
    }
}

/// What became of one dataset's rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counts {
    pub object: String,
    pub source: String,
    pub created: usize,
    pub updated: usize,
    /// Left out by the mode, or equal to their record.
    pub skipped: usize,
    pub deleted: usize,
}

/// `Display` gives a line for each dataset.
#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub datasets: Vec<Counts>,
    /// What was guessed or passed over.
    pub notes: Vec<String>,
}

impl Summary {
    pub fn changes(&self) -> usize {
        self.datasets.iter().map(|counts| counts.created + counts.updated + counts.deleted).sum()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.datasets.is_empty() {
            return f.write_str("There are no datasets to load");
        }
        for (index, Counts { object, source, created, updated, skipped, deleted }) in
            self.datasets.iter().enumerate()
        {
            f.write_str(if index == 0 { "" } else { "\n" })?;
            write!(f, "{object}: {created} created, {updated} updated, {skipped} skipped")?;
            if *deleted > 0 {
                write!(f, ", {deleted} deleted")?;
            }
            write!(f, " ({source})")?;
        }
        Ok(())
    }
}
