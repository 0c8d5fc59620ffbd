//! `_history`, the audit log, and erasing a record's past.

use serde_json::json;

use super::page::{self, Page};
use crate::error::Result;
use crate::graphql::call::{Batch, Call};
use crate::graphql::schema::{Builder, field};
use crate::metadata::{Action, Capability};
use crate::records::Logged;
use crate::store::changes::Search;
use crate::store::seal::{Seal, Series};
use crate::value::Json;

pub(super) fn declare(api: &mut Builder<'_>) {
    let shape = api.shape;
    api.object("SysFieldChange")
        .doc("An attribute by its declared name, with its values as `_values` has them.")
        .fields(&[("field", "String!"), ("from", "JSON"), ("to", "JSON")]);
    api.object("SysChange").fields(&[
        ("id", "ID!"),
        ("at", "DateTime!"),
        ("actor", "User"),
        ("kind", "SysChangeKind!"),
        ("object", "String!"),
        ("recordId", "ID!"),
        ("fields", "[SysFieldChange!]!"),
    ]);
    let changes = page::declare(api, "SysChange");

    let tracked = shape.registry().objects().filter(|object| object.features.history);
    for object in tracked.filter(|object| shape.allows(object.id, Action::Read)) {
        api.object(&object.names.ty)
            .field(page::field("_history", &changes).doc("Newest first.").resolve_all(history));
    }
    if shape.has(Capability::ReadAudit) {
        let log = field("auditLog", &changes).doc("Newest first.").arg("recordId", "ID").arg("actorId", "ID");
        api.object("SysQuery").field(log.arg("first", "Int").arg("after", "String").resolve(audit_log));
    }
    if shape.has(Capability::ManageAccess) {
        api.object("Mutation").field(
            field("sysEraseHistory", "Int")
                .doc("Removes the changes of a record, deleted or not, from the log. Returns their number.")
                .arg("recordId", "ID!")
                .resolve(erase),
        );
    }
}

async fn history(batch: Batch) -> Result<Vec<Json>> {
    let (page, ids) = (Page::of(&batch)?, batch.record_ids());
    let Some(first) = ids.first() else { return Ok(Vec::new()) };
    let object = batch.caller().registry().object(first.object())?;
    let before = page.after(|text| text.parse().ok())?.unwrap_or(i64::MAX);
    let found = batch.session.history(object, &ids, before, page.limit()).await?;
    let item = |logged: &Logged| (logged.cursor.to_string(), describe(logged));
    Ok(ids.iter().map(|id| page.answer(found.get(id).into_iter().flatten().map(item))).collect())
}

async fn audit_log(call: Call) -> Result<Json> {
    let page = Page::of(&call)?;
    let seal = Seal::load(&call.session.conn, call.caller().tenant.id, Series::Audit).await?;
    let before = page.after(|text| seal.open(text))?.unwrap_or(i64::MAX);
    let search = Search { record: call.optional_id("recordId"), actor: call.optional_id("actorId"), before };
    let found = call.session.audit_log(search, page.limit(), seal).await?;
    Ok(page.answer(found.iter().map(|logged| (seal.close(logged.cursor), describe(logged)))))
}

async fn erase(call: Call) -> Result<Json> {
    Ok(call.session.erase_history(call.id("recordId")).await?.into())
}

fn describe(logged: &Logged) -> Json {
    let fields =
        logged.fields.iter().map(|(field, from, to)| json!({ "field": field, "from": from, "to": to }));
    json!({
        "id": logged.id,
        "at": logged.at,
        "actor": logged.actor,
        "kind": logged.kind.name(),
        "object": logged.object,
        "recordId": logged.key,
        "fields": fields.collect::<Json>(),
    })
}
