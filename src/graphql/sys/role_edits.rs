//! Creating, changing and deleting a tenant's own roles.

use serde_json::json;

use super::roles::{self, PERMISSION};
use crate::access::Caller;
use crate::error::{Error, ErrorCode, Result};
use crate::formula::limit_depth;
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, Effect, field};
use crate::identity::role_name;
use crate::metadata::{Capability, Extensions, Role, RoleDef, from_json};
use crate::store::changes::Subject;
use crate::value::{Json, JsonMap};

pub(super) fn declare(api: &mut Builder<'_>) {
    if !api.shape.has(Capability::ManageAccess) {
        return;
    }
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
        field("sysDeleteRole", "String")
            .doc("Takes it from all who hold it, and gives its name.")
            .arg("name", "String!")
            .resolve(delete),
    ];
    for edit in edits {
        api.object("Mutation").field(edit.effect(Effect::Metadata));
    }
}

async fn create(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let role = patched(&RoleDef::default(), &call)?;
    refuse_taken(call.caller(), &role.name)?;
    let caller = edit(&call, |own| own.roles.push(role.clone())).await?;
    call.services.identity.clear_role(&call.session, &role.name).await?;
    call.session.audit(Subject::Role, &role.name, None, Some(json!(role)));
    described(&call, &caller, &role.name)
}

async fn update(call: Call) -> Result<Json> {
    let before = own_role(&call)?;
    let after = patched(&before, &call)?;
    if call.caller().registry().role_named(&after.name).is_some_and(|other| other.name != before.name) {
        refuse_taken(call.caller(), &after.name)?;
    }
    let replace = |own: &mut Extensions| {
        own.roles.iter_mut().filter(|role| role.name == before.name).for_each(|role| *role = after.clone());
    };
    let caller = edit(&call, replace).await?;
    if after.name != before.name {
        call.services.identity.rename_role(&call.session, &before.name, &after.name).await?;
    }
    call.session.audit(Subject::Role, &after.name, Some(json!(before)), Some(json!(after)));
    described(&call, &caller, &after.name)
}

async fn delete(call: Call) -> Result<Json> {
    let role = own_role(&call)?;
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
fn own_role(call: &Call) -> Result<RoleDef> {
    call.caller().require(Capability::ManageAccess)?;
    let registry = call.caller().registry();
    let name = role_name(registry, &call.arg::<String>("name")?)?;
    let role = registry.role_named(name).filter(|role| !role.system).ok_or_else(|| {
        Error::new(
            ErrorCode::Protected,
            format!("The role {name} is built in or declared, so it cannot be changed"),
        )
    })?;
    Ok(definition(role))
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

/// The role as `after` has it, shown under the grants with which it was changed.
fn described(call: &Call, after: &Caller, name: &str) -> Result<Json> {
    let role =
        after.registry().role_named(name).ok_or_else(|| Error::internal("a stored role is missing"))?;
    Ok(roles::describe(&call.caller().shape, role))
}
