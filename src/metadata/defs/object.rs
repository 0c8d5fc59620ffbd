//! An object as it is declared.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{FieldDef, LayoutDef, MigrationDef, ViewDef};
use crate::metadata::Origin;
use crate::metadata::files::by_name;
use crate::value::{ObjectId, RecordId};

/// A business object.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name"]))]
pub(crate) struct ObjectDef {
    /// The name that other files use, such as `sales_order`.
    pub name: String,
    pub label: Option<String>,
    #[serde(alias = "labelPlural")]
    pub plural_label: Option<String>,
    pub description: Option<String>,
    pub icon: Option<String>,
    /// Its place in navigation.
    pub order: Option<i32>,
    /// Overrides the name of its GraphQL type.
    pub graphql_name: Option<String>,
    /// Overrides the plural from which its list field is named.
    pub plural_name: Option<String>,
    /// A record's title, such as `{{ last_name | UPPER }} {{ first_name }}`.
    pub label_expression: Option<String>,
    /// Not protected: created once, then the tenant's to change.
    pub runtime: bool,
    #[serde(alias = "attributes", deserialize_with = "by_name")]
    pub fields: Vec<FieldDef>,
    #[serde(deserialize_with = "by_name")]
    pub relationships: Vec<RelationshipDef>,
    pub indexes: Vec<IndexDef>,
    #[serde(deserialize_with = "by_name")]
    pub validation_rules: Vec<RuleDef>,
    #[serde(deserialize_with = "by_name")]
    pub list_views: Vec<ViewDef>,
    #[serde(alias = "pageLayout")]
    pub page_layouts: Vec<LayoutDef>,
    #[serde(deserialize_with = "by_name")]
    pub triggers: Vec<TriggerDef>,
    #[serde(alias = "enable")]
    pub features: FeaturesDef,
    /// The fields compared to find duplicates.
    pub duplicate_fields: Vec<String>,
    pub migrations: Vec<MigrationDef>,

    #[serde(rename = "$id")]
    #[schemars(skip)]
    pub id: Option<ObjectId>,
    /// Its own table; without one it lives in the table that runtime objects share.
    #[serde(rename = "$table")]
    #[schemars(skip)]
    pub table: Option<String>,
    #[serde(rename = "$system")]
    #[schemars(skip)]
    pub system: bool,
    #[serde(rename = "$creator")]
    #[schemars(skip)]
    pub creator: Option<RecordId>,
    /// The roles that could not read it before it was demoted. They get no grant on it.
    #[serde(rename = "$hiddenFrom")]
    #[schemars(skip)]
    pub hidden_from: Vec<String>,
    /// Labels for the fields that every record has, by their names.
    #[serde(rename = "$labels")]
    #[schemars(skip)]
    pub built_in_labels: IndexMap<String, String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// A named relation to another object.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name", "type", "object"]))]
pub(crate) struct RelationshipDef {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: RelationshipKind,
    #[serde(alias = "relatedObject")]
    pub object: String,
    /// The lookup that carries the relation. It may be left out when only one could.
    pub foreign_key: Option<String>,
    /// The junction object of a `manyToMany`.
    pub through: Option<String>,
    pub label: Option<String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum RelationshipKind {
    #[default]
    HasMany,
    HasOne,
    BelongsTo,
    ManyToMany,
}

/// An index over one or more fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["fields"]))]
pub(crate) struct IndexDef {
    pub fields: Vec<String>,
    pub unique: bool,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// A validation rule. It has either a `formula` or an `expression`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("required" = ["name"]))]
pub(crate) struct RuleDef {
    pub name: String,
    #[serde(alias = "message")]
    pub error_message: Option<String>,
    pub description: Option<String>,
    /// The field beside which a form shows the message.
    pub field: Option<String>,
    /// True means that the record is invalid.
    pub formula: Option<String>,
    /// True means that the record is valid.
    pub expression: Option<String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// Runs a handler when records are written. It has either `when` with `operation`, or `event`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct TriggerDef {
    pub name: String,
    pub description: Option<String>,
    pub handler: Option<String>,
    /// `before` or `after`.
    pub when: Option<String>,
    /// Any of `insert`, `update` and `delete`.
    pub operation: Vec<String>,
    /// Such as `beforeInsert, beforeUpdate`.
    pub event: Vec<String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// What an object has beyond its fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct FeaturesDef {
    /// Whether search across objects includes it. By default it does if a field is searchable.
    pub searchable: Option<bool>,
    #[serde(alias = "trackHistory")]
    pub track_field_history: bool,
    #[serde(alias = "feeds")]
    pub enable_notes: bool,
    #[serde(alias = "files")]
    pub enable_attachments: bool,
    #[serde(alias = "activities")]
    pub enable_activities: bool,
    pub enable_duplicate_detection: bool,
    /// The fields compared to find duplicates: by default email, phone and the title's fields.
    pub duplicate_fields: Vec<String>,
}
