//! A role as it is declared.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::metadata::{Action, Capability, Origin};

/// What its holders may do. Everything that no role grants is denied.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(deny_unknown_fields, extend("required" = ["name"]))]
pub(crate) struct RoleDef {
    pub name: String,
    pub label: Option<String>,
    pub description: Option<String>,
    pub capabilities: Vec<Capability>,
    pub permissions: Vec<PermissionDef>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

/// Some actions on some rows and fields of an object.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(deny_unknown_fields, extend("required" = ["object", "actions"]))]
pub(crate) struct PermissionDef {
    /// An object, or `*` for all of them.
    pub object: String,
    pub actions: Vec<ActionDef>,
    /// The rows it covers, such as `owner_id = $currentUser`.
    #[serde(rename = "where")]
    pub condition: Option<String>,
    /// The only fields it covers.
    pub fields: Option<Vec<String>>,
    pub hidden_fields: Vec<String>,
    pub readonly_fields: Vec<String>,
    #[serde(rename = "$origin", skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum ActionDef {
    Read,
    Create,
    Update,
    Delete,
    #[serde(rename = "*")]
    All,
}

impl ActionDef {
    pub fn actions(self) -> &'static [Action] {
        match self {
            Self::Read => &[Action::Read],
            Self::Create => &[Action::Create],
            Self::Update => &[Action::Update],
            Self::Delete => &[Action::Delete],
            Self::All => &Action::ALL,
        }
    }
}
