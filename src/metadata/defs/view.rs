//! List views and page layouts as they are declared.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::metadata::Origin;
use crate::value::{Json, RecordId};

/// A named list of records: its columns, filters and order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name"]))]
pub(crate) struct ViewDef {
    pub name: String,
    /// Needed only in a file of its own.
    #[serde(alias = "objectName")]
    pub object: Option<String>,
    pub label: Option<String>,
    pub columns: Vec<String>,
    /// All of them must hold.
    pub filters: Vec<FilterDef>,
    #[serde(alias = "orderBy")]
    pub sort: Vec<SortDef>,
    /// With `sortOrder`, another way to write `sort`.
    pub sort_by: Option<String>,
    pub sort_order: Option<Direction>,
    #[serde(rename = "$creator")]
    #[schemars(skip)]
    pub creator: Option<RecordId>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// A test of one field, also written `[field, operator, value]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct FilterDef {
    /// A field, or a path through lookups such as `account.industry`.
    pub field: String,
    pub operator: String,
    pub value: Json,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// One key of an order, also written `[field, direction]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct SortDef {
    pub field: String,
    pub direction: Direction,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// Which way a key sorts. Nulls come last in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Direction {
    /// The least first.
    #[default]
    #[serde(alias = "ascending")]
    Asc,
    /// The greatest first.
    #[serde(alias = "descending")]
    Desc,
}

/// How a form arranges a record's fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct LayoutDef {
    /// `default` if left out.
    pub name: Option<String>,
    pub sections: Vec<SectionDef>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct SectionDef {
    pub label: String,
    pub columns: Option<u8>,
    pub fields: Vec<String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}
