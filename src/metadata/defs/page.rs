//! Pages and dashboards as they are declared.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Aggregate, FilterDef};
use crate::metadata::Origin;
use crate::metadata::files::by_name;

/// An arrangement of layouts, related lists, views and dashboards.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name"]))]
pub(crate) struct PageDef {
    pub name: String,
    pub label: Option<String>,
    pub description: Option<String>,
    /// The object whose record the page shows, if it shows one.
    #[serde(alias = "objectName")]
    pub object: Option<String>,
    pub components: Vec<ComponentDef>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// One part of a page.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct ComponentDef {
    #[serde(rename = "type")]
    pub kind: ComponentKind,
    /// The name of the layout, relation, view or dashboard.
    pub name: String,
    pub label: Option<String>,
    /// The object of a view, if it is not the page's.
    pub object: Option<String>,
    /// Where the client puts it, such as `sidebar`.
    pub region: Option<String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum ComponentKind {
    #[default]
    #[serde(alias = "pageLayout")]
    Layout,
    RelatedList,
    #[serde(alias = "listView")]
    View,
    Dashboard,
}

/// A list of widgets.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name"]))]
pub(crate) struct DashboardDef {
    pub name: String,
    pub label: Option<String>,
    pub description: Option<String>,
    #[serde(deserialize_with = "by_name")]
    pub widgets: Vec<WidgetDef>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// A figure over an object's records, whole or in groups.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct WidgetDef {
    pub name: String,
    #[serde(alias = "title")]
    pub label: Option<String>,
    /// How the client draws it, such as `bar`. Plinth passes it on.
    #[serde(rename = "type")]
    pub kind: Option<String>,
    #[serde(alias = "objectName")]
    pub object: String,
    pub filters: Vec<FilterDef>,
    pub group_by: Vec<String>,
    /// The period by which the dates among `groupBy` are grouped.
    pub bucket: Option<Period>,
    /// A count by default.
    pub measure: MeasureDef,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// What a widget measures, also written `[function, field]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct MeasureDef {
    pub function: Aggregate,
    pub field: Option<String>,
}

/// A span by which dates are grouped, in the tenant's time zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Period {
    /// From midnight.
    Day,
    /// From Monday.
    Week,
    /// From the first of the month.
    Month,
    /// From the first of January, April, July or October.
    Quarter,
    /// From the first of January.
    Year,
}
