//! Declared migrations: how stored records follow a change to their object.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::metadata::{FieldKind, Origin};
use crate::value::same_name;

/// The steps that bring an object to `version`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct MigrationDef {
    pub version: u32,
    pub description: Option<String>,
    pub steps: Vec<MigrationStep>,
    #[serde(rename = "$origin", default, skip_serializing)]
    #[schemars(skip)]
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) enum MigrationStep {
    RenameAttribute {
        from: String,
        to: String,
    },
    ChangeType {
        attribute: String,
        from: Option<FieldKind>,
        to: FieldKind,
        /// `toString`, `toNumber`, `toBoolean`, `toDate`, or a formula.
        transform: Option<String>,
    },
    /// Deletes an attribute with its data.
    RemoveAttribute {
        #[serde(alias = "name")]
        attribute: String,
    },
    RenameObject {
        from: String,
        /// The object's present name, if left out.
        to: Option<String>,
    },
    /// Moves records from old options to new ones, or to none.
    MapOptions {
        attribute: String,
        #[serde(alias = "mapping", alias = "options")]
        map: BTreeMap<String, Option<String>>,
    },
}

/// A transform of `changeType` that is no formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cast {
    String,
    Number,
    Boolean,
    Date,
}

impl Cast {
    pub const NAMES: [(&str, Self); 4] = [
        ("toString", Self::String),
        ("toNumber", Self::Number),
        ("toBoolean", Self::Boolean),
        ("toDate", Self::Date),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| same_name(known, name)).map(|(_, cast)| *cast)
    }
}
