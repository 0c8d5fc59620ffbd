//! Roles, and who holds them.

use serde_json::json;

use super::forms::enum_names;
use crate::access::Shape;
use crate::error::Result;
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::{Capability, PermissionDef, Role};
use crate::store::access::assignments;
use crate::value::{Json, loose};

pub(super) const PERMISSION: [(&str, &str); 6] = [
    ("object", "String!"),
    ("actions", "[SysAction!]!"),
    ("where", "String"),
    ("fields", "[String!]"),
    ("hiddenFields", "[String!]"),
    ("readonlyFields", "[String!]"),
];

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("SysRole")
        .fields(&[("id", "ID!"), ("name", "String!"), ("label", "String!"), ("description", "String")])
        .field(field("system", "Boolean!").doc("Whether it is built in or declared, and so protected."))
        .field(field("capabilities", "[SysCapability!]!"));
    if !api.shape.has(Capability::ManageAccess) {
        return;
    }
    api.object("SysPermission").doc("One grant of a role, as it was written.").fields(&PERMISSION);
    api.object("SysRole").field(field("permissions", "[SysPermission!]!"));
    api.object("SysQuery").field(field("roles", "[SysRole!]!").resolve(all)).field(
        field("userRoles", "[SysRole!]!")
            .doc("Those assigned to the user. A token may bring more.")
            .arg("userId", "ID!")
            .resolve(assigned),
    );
    let change = |name| field(name, "User").arg("userId", "ID!").arg("role", "String!");
    api.object("Mutation")
        .field(change("sysAssignRole").resolve(assign))
        .field(change("sysRevokeRole").resolve(revoke));
}

pub(super) fn describe(shape: &Shape, role: &Role) -> Json {
    let permissions = || role.permissions.iter().map(as_written).collect::<Json>();
    json!({
        "id": role.name,
        "name": role.name,
        "label": role.label,
        "description": role.description,
        "system": role.system,
        "capabilities": enum_names(&role.capabilities),
        "permissions": shape.has(Capability::ManageAccess).then(permissions),
    })
}

fn as_written(permission: &PermissionDef) -> Json {
    json!({
        "object": permission.object,
        "actions": enum_names(permission.actions.iter().flat_map(|action| action.actions())),
        "where": permission.condition,
        "fields": permission.fields,
        "hiddenFields": permission.hidden_fields,
        "readonlyFields": permission.readonly_fields,
    })
}

/// The roles that exist among `names`, each once.
pub(super) fn named(shape: &Shape, names: &[String]) -> Json {
    let names: Vec<String> = names.iter().map(|name| loose(name)).collect();
    shape
        .registry()
        .roles()
        .iter()
        .filter(|role| names.contains(&loose(&role.name)))
        .map(|role| describe(shape, role))
        .collect()
}

async fn all(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let shape = &call.caller().shape;
    Ok(shape.registry().roles().iter().map(|role| describe(shape, role)).collect())
}

async fn assigned(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let names = assignments::of(&call.session.conn, call.caller().tenant.id, call.id("userId")).await?;
    Ok(named(&call.caller().shape, &names))
}

async fn assign(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let (user, role): (_, String) = (call.id("userId"), call.arg("role")?);
    call.services.identity.assign_role(&call.session, user, &role).await?;
    Ok(user.into())
}

async fn revoke(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let (user, role): (_, String) = (call.id("userId"), call.arg("role")?);
    call.services.identity.revoke_role(&call.session, user, &role).await?;
    Ok(user.into())
}
