//! A field as it is declared.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::metadata::{FieldKind, OnDelete, Origin};
use crate::value::{FieldId, Json, JsonMap, RecordId};

/// A field of an object.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct FieldDef {
    pub name: String,
    /// May be left out when there is a formula.
    #[serde(rename = "type")]
    pub kind: Option<FieldKind>,
    pub label: Option<String>,
    pub description: Option<String>,
    pub help_text: Option<String>,
    /// Overrides its name in GraphQL.
    pub graphql_name: Option<String>,
    pub required: bool,
    pub unique: bool,
    pub indexed: bool,
    pub searchable: bool,
    /// Clients cannot write it; defaults, scripts, workflows and datasets can.
    pub readonly: bool,
    /// A literal, or `$now`, `$today` or `$currentUser`.
    #[serde(alias = "default")]
    pub default_value: Option<Json>,
    #[serde(alias = "length")]
    pub max_length: Option<usize>,
    pub min_length: Option<usize>,
    /// A regular expression that values must match.
    pub pattern: Option<String>,
    pub min: Option<Json>,
    pub max: Option<Json>,
    /// Decimal places.
    pub precision: Option<u32>,
    /// Decimal places. Beside it, `precision` is taken to count all digits, and is ignored.
    pub scale: Option<u32>,
    /// The height of its input in a form.
    pub rows: Option<u32>,
    /// A currency's code, such as `USD`.
    #[serde(alias = "currencyCode")]
    pub currency: Option<String>,
    pub options: Vec<OptionDef>,
    /// Makes a select hold a list.
    pub multiple: bool,
    /// What a lookup points at. More than one object makes it polymorphic.
    #[serde(alias = "reference", alias = "relatedObject")]
    pub reference_to: Vec<String>,
    #[serde(alias = "deleteBehavior")]
    pub on_delete: Option<OnDelete>,
    /// The same as `onDelete: cascade`.
    pub cascade_delete: bool,
    /// An autonumber's format, such as `INV-{YYYY}-{0000}`.
    pub format: Option<String>,
    /// Makes the field computed.
    #[serde(alias = "expression")]
    pub formula: Option<String>,
    /// Makes the field a rollup over the records that point here.
    pub summary_operations: Option<SummaryDef>,

    #[serde(rename = "$id")]
    #[schemars(skip)]
    pub id: Option<FieldId>,
    /// Its own column; without one a stored field lives in the JSON column.
    #[serde(rename = "$column")]
    #[schemars(skip)]
    pub column: Option<String>,
    #[serde(rename = "$system")]
    #[schemars(skip)]
    pub system: bool,
    #[serde(rename = "$creator")]
    #[schemars(skip)]
    pub creator: Option<RecordId>,
    /// The roles that could not read it before it was demoted. No grant of theirs covers it.
    #[serde(rename = "$hiddenFrom")]
    #[schemars(skip)]
    pub hidden_from: Vec<String>,
    /// The roles that could not write it before it was demoted.
    #[serde(rename = "$readonlyFor")]
    #[schemars(skip)]
    pub readonly_for: Vec<String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

impl FieldDef {
    /// Whether it is worked out when read, and so stores nothing.
    pub fn is_computed(&self) -> bool {
        self.formula.is_some()
            || self.summary_operations.is_some()
            || matches!(self.kind, Some(FieldKind::Formula | FieldKind::Summary))
    }

    /// Its decimal places, under either key.
    pub fn places(&self) -> Option<u32> {
        self.scale.or(self.precision)
    }

    pub fn is_lookup(&self) -> bool {
        matches!(self.kind, Some(FieldKind::Lookup | FieldKind::MasterDetail))
    }
}

/// An option of a select. Further keys are kept for clients.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct OptionDef {
    pub value: String,
    pub label: Option<String>,
    /// What records hold, so that the value can change. By default the option's first value.
    pub id: Option<String>,
    pub color: Option<String>,
    /// Overrides its name in the GraphQL enum.
    pub graphql_name: Option<String>,
    /// Records keep a retired option, but none can be given it.
    pub retired: bool,
    #[serde(rename = "$rest")]
    #[schemars(skip)]
    pub extra: JsonMap,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// A figure over the records of another object that point here.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct SummaryDef {
    pub object: String,
    /// What to measure. A count needs none.
    pub field: Option<String>,
    pub function: Aggregate,
    /// The lookup that points here. It may be left out when only one does.
    pub foreign_key: Option<String>,
}

/// A figure over many records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Aggregate {
    /// How many there are.
    #[default]
    Count,
    /// The total of a field.
    Sum,
    /// The mean of a field.
    #[serde(alias = "average")]
    Avg,
    /// The least value of a field.
    Min,
    /// The greatest value of a field.
    Max,
}
