//! `sys.syncLog`: what syncs and migrations did to the declared schema, and to this tenant's own.

use serde_json::json;

use super::forms::time;
use super::page::{self, Page};
use crate::error::Result;
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::Capability;
use crate::store::seal::{Seal, Series};
use crate::store::sync_log::{self, Logged};
use crate::value::Json;

pub(super) fn declare(api: &mut Builder<'_>) {
    if !api.shape.has(Capability::ManageSchema) {
        return;
    }
    let connection = page::declare(api, "SysSyncEntry");
    api.object("SysQuery").field(page::field("syncLog", &connection).doc("Newest first.").resolve(entries));
    api.object("SysSyncEntry")
        .fields(&[("id", "ID!"), ("at", "DateTime!"), ("kind", "SysSyncKind!"), ("object", "String")])
        .field(field("version", "Int").doc("That of the declared migration behind it."))
        .field(field("message", "String!"));
    api.enumeration("SysSyncKind").values(&[
        "ADDED", "CHANGED", "RENAMED", "DEMOTED", "PROMOTED", "ADOPTED", "DELETED", "MIGRATED", "STOPPED",
    ]);
}

async fn entries(call: Call) -> Result<Json> {
    call.caller().require(Capability::ManageSchema)?;
    let page = Page::of(&call)?;
    let seal = Seal::load(&call.session.conn, call.caller().tenant.id, Series::Syncs).await?;
    let before = page.after(|cursor| seal.open(cursor))?;
    let entries = sync_log::page(&call.session.conn, call.caller().tenant.id, before, page.limit()).await?;
    Ok(page.answer(entries.iter().map(|entry| (seal.close(entry.id), describe(entry, seal)))))
}

fn describe(entry: &Logged, seal: Seal) -> Json {
    json!({
        "id": seal.close(entry.id),
        "at": time(entry.created_at),
        "kind": entry.kind.to_uppercase(),
        "object": entry.object,
        "version": entry.version,
        "message": entry.message,
    })
}
