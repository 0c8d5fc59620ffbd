//! `sys.syncLog`: what syncs and migrations did to the declared schema, and to this tenant's own.

use jiff::Timestamp;
use serde_json::json;

use crate::error::{Error, Result};
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::Capability;
use crate::store::sync_log::{self, Logged};
use crate::value::Json;

pub(super) fn declare(api: &mut Builder<'_>) {
    if !api.shape.has(Capability::ManageSchema) {
        return;
    }
    let log = field("syncLog", "SysSyncEntryConnection!").doc("Newest first.");
    api.object("SysQuery").field(log.arg("first", "Int").arg("after", "String").resolve(page));
    api.object("SysSyncEntryConnection").fields(&[("nodes", "[SysSyncEntry!]!"), ("pageInfo", "PageInfo!")]);
    api.object("SysSyncEntry")
        .fields(&[("id", "ID!"), ("at", "DateTime!"), ("kind", "SysSyncKind!"), ("object", "String")])
        .field(field("version", "Int").doc("That of the declared migration behind it."))
        .field(field("message", "String!"));
    api.enumeration("SysSyncKind").values(&[
        "ADDED", "CHANGED", "RENAMED", "DEMOTED", "PROMOTED", "ADOPTED", "DELETED", "MIGRATED", "STOPPED",
    ]);
}

async fn page(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageSchema)?;
    let (size, after) = (call.page_size()?, call.arg::<Option<String>>("after")?);
    let before = after.map(|cursor| cursor.parse()).transpose();
    let before = before.map_err(|_| Error::bad_input("after: this is not a cursor of the sync log"))?;
    let mut entries =
        sync_log::page(&call.session.conn, call.caller().tenant.id, before, size as u64 + 1).await?;
    let has_next = entries.len() > size;
    entries.truncate(size);
    let cursor = |entry: Option<&Logged>| entry.map(|entry| entry.id.to_string());
    Ok(json!({
        "nodes": entries.iter().map(describe).collect::<Json>(),
        "pageInfo": {
            "hasNextPage": has_next,
            "hasPreviousPage": before.is_some(),
            "startCursor": cursor(entries.first()),
            "endCursor": cursor(entries.last()),
        },
    }))
}

fn describe(entry: &Logged) -> Json {
    json!({
        "id": entry.id.to_string(),
        "at": Timestamp::from_microsecond(entry.created_at).unwrap_or_default().to_string(),
        "kind": entry.kind.to_uppercase(),
        "object": entry.object,
        "version": entry.version,
        "message": entry.message,
    })
}
