//! API keys.

use serde_json::json;
use uuid::Uuid;

use super::forms::time;
use super::page::{self, Page};
use crate::error::Result;
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::Capability;
use crate::store::access::keys::{self, Key};
use crate::value::{Json, Type, Value};

pub(super) fn declare(api: &mut Builder<'_>) {
    if !api.shape.has(Capability::ManageAccess) {
        return;
    }
    api.object("SysApiKey").fields(&[
        ("id", "ID!"),
        ("label", "String"),
        ("userId", "ID!"),
        ("user", "User"),
        ("createdAt", "DateTime!"),
        ("expiresAt", "DateTime"),
        ("revokedAt", "DateTime"),
    ]);
    let connection = page::declare(api, "SysApiKey");
    api.object("SysNewApiKey")
        .field(field("id", "ID!"))
        .field(field("secret", "String!").doc("The key itself. It is shown this once."));
    api.object("SysQuery").field(
        page::field("apiKeys", &connection)
            .doc("Newest first, the revoked and expired ones too.")
            .arg("userId", "ID")
            .resolve(list),
    );
    api.object("Mutation")
        .field(
            field("sysCreateApiKey", "SysNewApiKey")
                .arg("userId", "ID!")
                .arg("label", "String")
                .arg("expiresAt", "DateTime")
                .resolve(create),
        )
        .field(field("sysRevokeApiKey", "ID").arg("id", "ID!").resolve(revoke));
}

async fn list(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let user = call.optional_id("userId");
    let page = Page::of(&call)?;
    let after = page.after(|cursor| Uuid::try_parse(cursor).ok())?;
    let keys = keys::list(&call.session.conn, call.caller().tenant.id, user, after, page.limit()).await?;
    Ok(page.answer(keys.iter().map(|key| (key.id.to_string(), describe(key)))))
}

fn describe(key: &Key) -> Json {
    json!({
        "id": key.id,
        "label": key.name,
        "userId": key.actor_id,
        "user": key.actor_id,
        "createdAt": time(key.created_at),
        "expiresAt": key.expires_at.and_then(time),
        "revokedAt": key.revoked_at.and_then(time),
    })
}

async fn create(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let expires_at = match call.value("expiresAt", &Type::DateTime)? {
        Value::DateTime(end) => Some(end),
        _ => None,
    };
    let identity = &call.services.identity;
    let key = identity.create_key(&call.session, call.id("userId"), call.arg("label")?, expires_at).await?;
    Ok(json!({ "id": key.id, "secret": key.secret.expose() }))
}

async fn revoke(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageAccess)?;
    let id = call.raw("id").as_str().unwrap_or_default();
    Ok(json!(call.services.identity.revoke_key(&call.session, id).await?))
}
