//! Creating, changing and deleting a tenant's own roles.

use serde_json::json;

use super::me::enum_names;
use super::roles;
use crate::access::Caller;
use crate::error::{Error, ErrorCode, Result};
use crate::formula::limit_depth;
use crate::graphql::call::{Batch, Call};
use crate::graphql::schema::{Builder, Effect, field};
use crate::identity::role_name;
use crate::metadata::{Capability, Extensions, PermissionDef, Role, RoleDef, from_json};
use crate::store::changes::Subject;
use crate::value::{Json, JsonMap};

const PERMISSION: [(&str, &str); 6] = [
    ("object", "String!"),
    ("actions", "[SysAction!]!"),
    ("where", "String"),
    ("fields", "[String!]"),
    ("hiddenFields", "[String!]"),
    ("readonlyFields", "[String!]"),
];

pub(super) fn declare(api: &mut Builder<'_>) {
    if !api.shape.has(Capability::ManageAccess) {
        return;
    }
    api.object("SysPermission").doc("One grant of a role, as it was written.").fields(&PERMISSION);
    api.object("SysRole").field(field("permissions", "[SysPermission!]!").resolve_all(permissions));
    api.input("SysPermissionInput").doc("Takes the keys of a role's file.").fields(&PERMISSION);
    let optional = [("label", "String"), ("description", "String"), ("capabilities", "[SysCapability!]")];
    api.input("SysRoleInput")
        .field(field("name", "String!"))
        .fields(&optional)
        .field(field("permissions", "[SysPermissionInput!]!"));
    api.input("SysRolePatch")
        .doc("What is left out stays as it is. A list replaces the whole list.")
        .field(field("name", "String"))
        .fields(&optional)
        .field(field("permissions", "[SysPermissionInput!]"));

    let edits = [
        field("sysCreateRole", "SysRole").arg("input", "SysRoleInput!").resolve(create),
        field("sysUpdateRole", "SysRole")
            .arg("name", "String!")
            .arg("input", "SysRolePatch!")
            .resolve(update),
        field("sysDeleteRole", "ID")
            .doc("Takes it from all who hold it.")
            .arg("name", "String!")
            .resolve(delete),
    ];
    for edit in edits {
        api.object("Mutation").field(edit.effect(Effect::Metadata));
    }
}

/// The caller with the roles that this operation has made. The session's own lags behind within a field that
/// changes metadata, and from one such field to the next.
async fn latest<Parent: Sync>(call: &Call<Parent>) -> Result<Caller> {
    if call.session.conn.in_transaction() {
        call.services.catalog.caller_within(&call.session).await
    } else {
        Ok(call.caller().clone())
    }
}

async fn permissions(batch: Batch) -> Result<Vec<Json>> {
    batch.caller().require(Capability::ManageAccess)?;
    let caller = latest(&batch).await?;
    let of = |parent: &Json| {
        let role =
            parent.get("name").and_then(Json::as_str).and_then(|name| caller.registry().role_named(name));
        role.iter().flat_map(|role| &role.permissions).map(as_written).collect()
    };
    Ok(batch.parent.iter().map(of).collect())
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

async fn create(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let role = patched(&RoleDef::default(), &call)?;
    refuse_taken(&latest(&call).await?, &role.name)?;
    let caller = edit(&call, |own| own.roles.push(role.clone())).await?;
    call.services.identity.clear_role(&call.session, &role.name).await?;
    call.session.audit(Subject::Role, &role.name, None, Some(json!(role)));
    described(&caller, &role.name)
}

async fn update(call: Call) -> Result<Json> {
    let (caller, before) = own_role(&call).await?;
    let after = patched(&before, &call)?;
    if caller.registry().role_named(&after.name).is_some_and(|other| other.name != before.name) {
        refuse_taken(&caller, &after.name)?;
    }
    let replace = |own: &mut Extensions| {
        own.roles.iter_mut().filter(|role| role.name == before.name).for_each(|role| *role = after.clone());
    };
    let caller = edit(&call, replace).await?;
    if after.name != before.name {
        call.services.identity.rename_role(&call.session, &before.name, &after.name).await?;
    }
    call.session.audit(Subject::Role, &after.name, Some(json!(before)), Some(json!(after)));
    described(&caller, &after.name)
}

async fn delete(call: Call) -> Result<Json> {
    let (_, role) = own_role(&call).await?;
    edit(&call, |own| own.roles.retain(|other| other.name != role.name)).await?;
    call.services.identity.clear_role(&call.session, &role.name).await?;
    call.session.audit(Subject::Role, &role.name, Some(json!(role)), None);
    Ok(role.name.into())
}

async fn edit(call: &Call, change: impl FnOnce(&mut Extensions) + Send) -> Result<Caller> {
    let change = |own: &mut Extensions| {
        change(own);
        Ok(())
    };
    call.services.catalog.edit(&call.session, change).await
}

/// The tenant's own role that the argument `name` means.
async fn own_role(call: &Call) -> Result<(Caller, RoleDef)> {
    call.caller().require(Capability::ManageAccess)?;
    let caller = latest(call).await?;
    let name = role_name(caller.registry(), &call.arg::<String>("name")?)?;
    let role = caller.registry().role_named(name).filter(|role| !role.system).ok_or_else(|| {
        Error::new(
            ErrorCode::Protected,
            format!("The role {name} is built in or declared, so it cannot be changed"),
        )
    })?;
    let role = definition(role);
    Ok((caller, role))
}

fn definition(role: &Role) -> RoleDef {
    RoleDef {
        name: role.name.clone(),
        label: Some(role.label.clone()),
        description: role.description.clone(),
        capabilities: role.capabilities.iter().copied().collect(),
        permissions: role.permissions.clone(),
        ..RoleDef::default()
    }
}

/// Read as a file would be, so that both take the same keys and give the same messages.
fn patched(role: &RoleDef, call: &Call) -> Result<RoleDef> {
    let input = call.raw("input");
    let grants = input.get("permissions").and_then(Json::as_array).into_iter().flatten();
    for condition in grants.filter_map(|grant| grant.get("where")?.as_str()) {
        limit_depth(condition, call.session.settings.limits.value_depth)?;
    }
    let mut keys: JsonMap = json!(role).as_object().cloned().unwrap_or_default();
    keys.extend(input.as_object().cloned().unwrap_or_default());
    keys.retain(|_, value| !value.is_null());
    let role: RoleDef = from_json(&Json::Object(keys))?;
    Ok(RoleDef { name: role.name.trim().to_owned(), ..role })
}

fn refuse_taken(caller: &Caller, name: &str) -> Result<()> {
    match caller.registry().role_named(name) {
        Some(role) => Err(Error::conflict(format!("There is a role named {} already", role.name))),
        None => Ok(()),
    }
}

fn described(caller: &Caller, name: &str) -> Result<Json> {
    let role =
        caller.registry().role_named(name).ok_or_else(|| Error::internal("a stored role is missing"))?;
    Ok(roles::describe(role))
}
