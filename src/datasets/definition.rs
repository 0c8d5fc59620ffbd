//! A dataset as it is declared.

use clap::ValueEnum;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::metadata::{Files, Origin, Problems};
use crate::value::Json;

/// Rows to load into one object.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(deny_unknown_fields)]
pub(crate) struct DatasetDef {
    pub object: String,
    /// A list of rows, or the name of a seed file.
    #[schemars(extend("type" = ["array", "string"]))]
    pub records: Json,
    /// The field that identifies a row; `name` by default.
    pub external_id: Option<String>,
    #[serde(default)]
    pub mode: Mode,
    /// Where it loads; everywhere by default.
    pub env: Option<Vec<Environment>>,
    #[serde(default)]
    pub validate: Validate,
    /// Whether triggers and workflows run on its rows.
    #[serde(default)]
    pub run_automation: bool,
    /// The seed file's code page, such as `windows-1252`.
    pub encoding: Option<String>,
    /// What separates the seed file's cells.
    pub delimiter: Option<String>,
    /// The sheet of a workbook to read.
    pub sheet: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// Columns to pass over.
    #[serde(default)]
    pub ignore_columns: Vec<String>,
    #[serde(rename = "$origin", default)]
    #[schemars(skip)]
    pub origin: Origin,
    /// The place of its package in the order of loading.
    #[serde(skip)]
    pub package: Option<usize>,
}

/// What happens to a row, by whether a record has its key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema, ValueEnum)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Mode {
    /// Update the records that exist, and create the rest
    #[default]
    Upsert,
    /// Create records; one that exists is an error
    Insert,
    /// Create records, and skip those that exist
    Ignore,
    /// Update records, and skip rows that match none
    Update,
    /// Upsert, and delete every other record of the object
    Replace,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Environment {
    #[serde(alias = "production")]
    Prod,
    #[default]
    #[serde(alias = "development")]
    Dev,
    Test,
}

/// What the rows must satisfy, beyond the object's own rules.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(deny_unknown_fields)]
pub(crate) struct Validate {
    pub min_records: u64,
    /// The fields that every row must have.
    pub required_fields: Vec<String>,
    /// Whether a blank counts as missing.
    pub strict_required: bool,
}

/// The mark before a number's fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema, ValueEnum)]
#[serde(rename_all = "camelCase")]
pub(crate) enum DecimalMark {
    /// 1,234.5
    #[default]
    Point,
    /// 1.234,5
    Comma,
}

/// How to read a date such as 03/04/2026.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema, ValueEnum)]
#[serde(rename_all = "camelCase")]
pub(crate) enum DateOrder {
    /// Day first
    #[default]
    Dmy,
    /// Month first
    Mdy,
}

/// What settles a file that could be read in more than one way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub encoding: Option<String>,
    pub delimiter: Option<String>,
    pub sheet: Option<String>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    pub ignore_columns: Vec<String>,
}

impl DatasetDef {
    /// Every dataset of the application, in package order.
    pub(super) fn all(files: &Files, problems: &mut Problems) -> Vec<Self> {
        let mut all = Vec::new();
        for (package, file) in files.of_kind(".dataset.yml") {
            // A misspelt `env` or `mode` would load the wrong rows, so nothing here is only a warning.
            all.extend(file.read_strictly(problems).into_iter().map(|def| Self { package, ..def }));
        }
        all
    }

    pub(super) fn loads_in(&self, environment: Environment) -> bool {
        self.env.as_ref().is_none_or(|environments| environments.contains(&environment))
    }

    pub(super) fn reading(&self) -> Reading {
        Reading {
            encoding: self.encoding.clone(),
            delimiter: self.delimiter.clone(),
            sheet: self.sheet.clone(),
            decimal: self.decimal,
            date_order: self.date_order,
            ignore_columns: self.ignore_columns.clone(),
        }
    }
}
