//! A resolved role.

use std::collections::BTreeSet;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::formula::Expr;
use crate::metadata::PermissionDef;
use crate::value::{FieldId, ObjectId};

#[derive(Debug)]
pub(crate) struct Role {
    pub name: String,
    pub label: String,
    pub description: Option<String>,
    /// Built in or declared, and so protected.
    pub system: bool,
    pub capabilities: BTreeSet<Capability>,
    /// With wildcards and lists of fields already expanded.
    pub grants: Vec<Arc<Grant>>,
    /// The same permissions, as they were written.
    pub permissions: Vec<PermissionDef>,
}

impl Role {
    pub const OWNER: &str = "owner";
    pub const MEMBER: &str = "member";
    pub const AGENT_DEFAULT: &str = "agent_default";
}

/// Some actions on some rows and fields of one object.
#[derive(Debug)]
pub(crate) struct Grant {
    pub object: ObjectId,
    pub actions: BTreeSet<Action>,
    /// The rows it covers; all of them if there is none.
    pub condition: Option<Arc<Expr>>,
    pub readable: BTreeSet<FieldId>,
    pub writable: BTreeSet<FieldId>,
}

/// Something that is done to a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Action {
    /// Seeing it, in any way.
    Read,
    /// Making it.
    Create,
    /// Changing it.
    Update,
    /// Removing it.
    Delete,
}

impl Action {
    pub(crate) const ALL: [Self; 4] = [Self::Read, Self::Create, Self::Update, Self::Delete];
}

/// A right that is not about records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Capability {
    /// Adding attributes and objects, and managing one's own.
    ExtendSchema,
    /// Managing anyone's attributes and objects.
    ManageSchema,
    /// Managing users, roles and keys, which is full trust.
    ManageAccess,
    /// Managing workflow runs, deliveries and approvals.
    ManageAutomation,
    /// Reading the audit log.
    ReadAudit,
}

impl Capability {
    pub(crate) const ALL: [Self; 5] =
        [Self::ExtendSchema, Self::ManageSchema, Self::ManageAccess, Self::ManageAutomation, Self::ReadAudit];
}
