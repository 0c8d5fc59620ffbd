//! `me`: who is calling, and what they may do. It asks the same [`Shape`] that the server enforces.

use serde_json::json;

use super::forms::enum_names;
use super::roles;
use crate::access::Shape;
use crate::error::Result;
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::{Action, Capability, Object};
use crate::value::Json;

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("Query").field(field("me", "SysMe!").doc("The caller.").resolve(me));
    api.object("SysMe")
        .field(field("user", "User").doc("Null for an anonymous caller."))
        .field(field("tenant", "String!"))
        .field(field("timeZone", "String!").doc("The zone in which the tenant's days begin."))
        .field(field("roles", "[SysRole!]!").resolve(held_roles))
        .field(field("capabilities", "[SysCapability!]!"))
        .field(field("permissions", "[SysObjectPermission!]!").resolve(permissions));
    api.object("SysObjectPermission")
        .doc("What all the caller's roles add up to on one object, on at least some rows. `_can` tells for one.")
        .fields(&[("object", "String!"), ("actions", "[SysAction!]!"), ("readableFields", "[String!]!")])
        .field(field("writableFields", "[String!]!").doc("Those that can be set in a create, an update or both."))
        .fields(&[("creatableFields", "[String!]!"), ("updatableFields", "[String!]!")]);
}

async fn me(call: Call) -> Result<Json> {
    let caller = call.caller();
    let capabilities = Capability::ALL.into_iter().filter(|capability| caller.shape.has(*capability));
    Ok(json!({
        "user": caller.user,
        "tenant": caller.tenant.name,
        "timeZone": caller.tenant.time_zone.iana_name().unwrap_or("UTC"),
        "capabilities": enum_names(capabilities),
    }))
}

async fn held_roles(call: Call) -> Result<Json> {
    Ok(roles::named(&call.caller().shape, &call.caller().roles))
}

async fn permissions(call: Call) -> Result<Json> {
    let shape = &call.caller().shape;
    Ok(shape.registry().objects().filter_map(|object| permission(shape, object)).collect())
}

/// None for an object that the caller must not learn of.
fn permission(shape: &Shape, object: &Object) -> Option<Json> {
    let actions: Vec<_> = Action::ALL.into_iter().filter(|action| shape.allows(object.id, *action)).collect();
    let fields = |actions: &[Action]| -> Vec<&str> {
        let covered = |field| actions.iter().any(|action| shape.allows_field(object.id, field, *action));
        object.fields.values().filter(|field| covered(field.id)).map(|field| field.name.as_str()).collect()
    };
    (!actions.is_empty()).then(|| {
        json!({
            "object": object.name,
            "actions": enum_names(&actions),
            "readableFields": fields(&[Action::Read]),
            "writableFields": fields(&[Action::Create, Action::Update]),
            "creatableFields": fields(&[Action::Create]),
            "updatableFields": fields(&[Action::Update]),
        })
    })
}
