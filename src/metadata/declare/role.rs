//! Builders of roles.

use super::{Action, Capability, owned, setters};
use crate::metadata::{ActionDef, PermissionDef, RoleDef};

/// A role, for [`GatewayBuilder::declare`](crate::GatewayBuilder::declare).
#[derive(Clone, Debug)]
#[must_use]
pub struct RoleBuilder(pub(super) RoleDef);

/// A role that grants nothing yet.
pub fn role(name: &str, label: &str) -> RoleBuilder {
    RoleBuilder(RoleDef { name: name.to_owned(), label: Some(label.to_owned()), ..RoleDef::default() })
}

impl RoleBuilder {
    setters! {
        /// Who it is for.
        description(&str) => description;
    }

    /// Grants a capability.
    pub fn capability(mut self, capability: Capability) -> Self {
        self.0.capabilities.push(capability);
        self
    }

    /// Grants a permission. Permissions add up, cell by cell.
    pub fn permission(mut self, permission: PermissionBuilder) -> Self {
        self.0.permissions.push(permission.0);
        self
    }
}

/// A permission, for [`RoleBuilder::permission`].
#[derive(Clone, Debug)]
#[must_use]
pub struct PermissionBuilder(PermissionDef);

/// Allows `actions` on every row and field of `object`, or of every object for `"*"`.
pub fn allow(object: &str, actions: &[Action]) -> PermissionBuilder {
    let actions = actions.iter().map(|action| match action {
        Action::Read => ActionDef::Read,
        Action::Create => ActionDef::Create,
        Action::Update => ActionDef::Update,
        Action::Delete => ActionDef::Delete,
    });
    PermissionBuilder(PermissionDef {
        object: object.to_owned(),
        actions: actions.collect(),
        ..PermissionDef::default()
    })
}

impl PermissionBuilder {
    setters! {
        /// Covers only the rows where this holds, such as `owner_id = $currentUser`.
        when(&str) => condition;
    }

    /// Covers only these fields.
    pub fn fields(mut self, fields: &[&str]) -> Self {
        self.0.fields = Some(owned(fields));
        self
    }

    /// Leaves these fields out.
    pub fn hidden_fields(mut self, fields: &[&str]) -> Self {
        self.0.hidden_fields.extend(owned(fields));
        self
    }

    /// Does not let these fields be written.
    pub fn readonly_fields(mut self, fields: &[&str]) -> Self {
        self.0.readonly_fields.extend(owned(fields));
        self
    }
}
