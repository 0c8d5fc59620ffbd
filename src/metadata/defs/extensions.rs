//! A tenant's own metadata, on top of what is declared.

use serde::{Deserialize, Serialize};

use super::{FieldDef, ObjectDef, RoleDef, ViewDef};
use crate::value::{FieldId, ObjectId};

/// What a tenant has added or inherited by demotion. Every object and field in it needs its id.
///
/// A declared `runtime: true` object exists for a tenant only once it is copied into `objects`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Extensions {
    pub objects: Vec<ObjectDef>,
    pub additions: Vec<Addition>,
    pub roles: Vec<RoleDef>,
}

/// What a tenant has added to one object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Addition {
    pub object: ObjectId,
    #[serde(default)]
    pub fields: Vec<FieldDef>,
    /// These fields are shown first, in this order. Ids of fields that are gone are passed over.
    #[serde(default)]
    pub order: Vec<FieldId>,
    #[serde(default)]
    pub views: Vec<ViewDef>,
}

impl Addition {
    pub fn new(object: ObjectId) -> Self {
        Self { object, fields: Vec::new(), order: Vec::new(), views: Vec::new() }
    }
}
