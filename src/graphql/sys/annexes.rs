//! `_notes` and `_attachments`.

use std::collections::HashMap;

use serde_json::json;

use super::page::{self, Page};
use crate::error::{Error, Result};
use crate::graphql::call::{Batch, Call};
use crate::graphql::schema::{Builder, field};
use crate::metadata::Action;
use crate::store::annexes::{Annex, AnnexKind};
use crate::value::{Json, RecordId};

const SHARED: [(&str, &str); 4] =
    [("id", "ID!"), ("recordId", "ID!"), ("author", "User"), ("createdAt", "DateTime!")];

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("SysNote").fields(&SHARED).fields(&[("updatedAt", "DateTime!"), ("body", "String!")]);
    if declare_list(api, AnnexKind::Note, "_notes", "SysNote") {
        api.object("Mutation")
            .field(
                field("sysAddNote", "SysNote")
                    .arg("recordId", "ID!")
                    .arg("body", "String!")
                    .resolve(add_note),
            )
            .field(
                field("sysUpdateNote", "SysNote")
                    .arg("id", "ID!")
                    .arg("body", "String!")
                    .resolve(update_note),
            )
            .field(
                field("sysDeleteNote", "ID").arg("id", "ID!").resolve(|call| delete(call, AnnexKind::Note)),
            );
    }

    api.object("SysAttachment")
        .fields(&SHARED)
        .fields(&[("name", "String!"), ("contentType", "String!"), ("size", "Int!")])
        .field(field("url", "String!").doc("The path to download it from, with the same `Authorization`."));
    if declare_list(api, AnnexKind::Attachment, "_attachments", "SysAttachment") {
        let remove = |call| delete(call, AnnexKind::Attachment);
        api.object("Mutation")
            .field(
                field("sysAddAttachment", "SysAttachment")
                    .arg("recordId", "ID!")
                    .arg("file", "Upload!")
                    .resolve(attach),
            )
            .field(field("sysDeleteAttachment", "ID").arg("id", "ID!").resolve(remove));
    }
}

/// Adds the list to the objects that enable it, and says whether the shape may change any of their records.
fn declare_list(api: &mut Builder<'_>, kind: AnnexKind, name: &str, ty: &str) -> bool {
    let (shape, mut writable) = (api.shape, false);
    let connection = page::declare(api, ty);
    let enabled = shape.registry().objects().filter(|object| kind.is_enabled_on(object));
    for object in enabled.filter(|object| shape.allows(object.id, Action::Read)) {
        let field =
            page::field(name, &connection).doc("Newest first.").resolve_all(move |batch| list(batch, kind));
        api.object(&object.names.ty).field(field);
        writable |= shape.allows(object.id, Action::Update) || shape.allows(object.id, Action::Delete);
    }
    writable
}

async fn list(batch: Batch, kind: AnnexKind) -> Result<Vec<Json>> {
    let (page, ids) = (Page::of(&batch)?, batch.record_ids());
    let mut found: HashMap<RecordId, Vec<Annex>> = HashMap::new();
    for annex in batch.session.annexes(kind, &ids, page.after(RecordId::parse)?, page.limit()).await? {
        found.entry(annex.record).or_default().push(annex);
    }
    let item = |annex: &Annex| (annex.id.to_string(), describe(annex));
    Ok(ids.iter().map(|id| page.answer(found.get(id).into_iter().flatten().map(item))).collect())
}

async fn add_note(call: Call) -> Result<Json> {
    Ok(describe(&call.session.add_note(call.id("recordId"), call.arg("body")?).await?))
}

async fn update_note(call: Call) -> Result<Json> {
    Ok(describe(&call.session.update_note(call.id("id"), call.arg("body")?).await?))
}

async fn attach(call: Call) -> Result<Json> {
    let upload = call.raw("file").as_u64().and_then(|index| call.uploads.get(usize::try_from(index).ok()?));
    let upload = upload.ok_or_else(|| Error::bad_input("file: send it in a GraphQL multipart request"))?;
    let content_type = upload.content_type.as_deref();
    Ok(describe(
        &call
            .session
            .attach(call.id("recordId"), &upload.name, content_type, upload.content.to_vec())
            .await?,
    ))
}

async fn delete(call: Call, kind: AnnexKind) -> Result<Json> {
    call.session.delete_annex(kind, call.id("id")).await?;
    Ok(call.id("id").into())
}

fn describe(annex: &Annex) -> Json {
    let mut json = json!({
        "id": annex.id,
        "recordId": annex.record,
        "author": annex.author,
        "createdAt": annex.created_at,
        "updatedAt": annex.updated_at,
    });
    match &annex.file {
        None => json["body"] = annex.text.as_str().into(),
        Some(file) => {
            json["name"] = annex.text.as_str().into();
            json["contentType"] = file.content_type.as_str().into();
            json["size"] = file.size.into();
            json["url"] = format!("/files/{}", annex.id).into();
        }
    }
    json
}
