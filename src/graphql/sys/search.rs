//! `search` across objects, and each record's `_duplicates`.

use std::sync::Arc;

use crate::access::Shape;
use crate::error::{Error, Result};
use crate::graphql::call::{Batch, Call};
use crate::graphql::schema::{Builder, field};
use crate::metadata::{Action, Object};
use crate::value::{Json, same_name, suggestion};

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("Query").field(
        field("search", "[SysRecord!]!")
            .doc("Records that hold every word of `text`, the best first. `objects` says where to look.")
            .arg("text", "String!")
            .arg("objects", "[String!]")
            .arg("first", "Int")
            .resolve(search),
    );
    for object in readable(api.shape).filter(|object| !object.features.duplicate_fields.is_empty()) {
        let subject = object.clone();
        api.object(&object.names.ty).field(
            field("_duplicates", format!("[{}!]!", object.names.ty))
                .doc("Other records that look like the same thing, the oldest first.")
                .arg("first", "Int")
                .resolve_all(move |batch| duplicates(batch, subject.clone())),
        );
    }
}

fn readable(shape: &Shape) -> impl Iterator<Item = &Arc<Object>> {
    shape.registry().objects().filter(|object| shape.allows(object.id, Action::Read))
}

async fn search(call: Call) -> Result<Json> {
    let shape = &call.caller().shape;
    let mut objects: Vec<&Object> = match call.arg::<Option<Vec<String>>>("objects")? {
        Some(names) => names.iter().map(|name| named(shape, name)).collect::<Result<_>>()?,
        None => readable(shape).map(AsRef::as_ref).filter(|object| object.is_searched()).collect(),
    };
    objects.sort_by_key(|object| object.id);
    objects.dedup_by_key(|object| object.id);
    let found = call.session.search(&objects, &call.arg::<String>("text")?, call.page_size()?).await?;
    Ok(found.into())
}

/// An object by its own name or its type's. A hidden one looks like a missing one.
fn named<'a>(shape: &'a Shape, name: &str) -> Result<&'a Object> {
    let found = readable(shape).find(|object| same_name(&object.name, name) || object.names.ty == name);
    found.map(AsRef::as_ref).ok_or_else(|| {
        let hint = suggestion(name, readable(shape).map(|object| object.name.as_str()));
        Error::bad_input(format!("there is no object `{name}`{hint}")).at("objects").of_unknown_name()
    })
}

async fn duplicates(batch: Batch, object: Arc<Object>) -> Result<Vec<Json>> {
    let found = batch.session.duplicates(&object, &batch.record_ids(), batch.page_size()?).await?;
    Ok(found.into_iter().map(Json::from).collect())
}
