//! What makes the schema an Apollo Federation 2 subgraph, with every record an entity keyed by `id`.

use super::builder::{Builder, Kind, field};
use crate::error::{Error, Result};
use crate::graphql::call::{Call, record_id};
use crate::graphql::input::items;
use crate::value::Json;

/// Whether this type or root field is the protocol's own, and so stays out of the subgraph's SDL.
pub(super) fn is_plumbing(name: &str) -> bool {
    matches!(name, "_Any" | "_Entity" | "_Service" | "_entities" | "_service")
}

pub(super) fn declare(api: &mut Builder<'_>) {
    let entities =
        api.types.iter().filter(|(_, ty)| ty.record.is_some()).map(|(name, _)| name.clone()).collect();
    api.declare("_Entity".into(), Kind::Union).related = entities;
    api.declare("_Any".into(), Kind::Scalar);
    api.object("_Service").fields(&[("sdl", "String!")]);
    api.object("Query")
        .field(field("_service", "_Service!").resolve(service))
        .field(field("_entities", "[_Entity]!").arg("representations", "[_Any!]!").resolve(entity_ids));
}

async fn service(call: Call) -> Result<Json> {
    let print = move || call.schemas.sdl(&call.caller().shape);
    let sdl = tokio::task::spawn_blocking(print).await.map_err(Error::internal)??;
    Ok(serde_json::json!({ "sdl": sdl }))
}

/// An id that is not of the type named beside it stands for no entity.
async fn entity_ids(call: Call) -> Result<Json> {
    let id_of = |representation: &Json| {
        let (Some(ty), Some(id)) = (representation["__typename"].as_str(), representation.get("id")) else {
            return Err(Error::bad_input("Each representation needs `__typename` and `id`"));
        };
        let object = call.caller().registry().find(record_id(id).object());
        Ok(if object.is_some_and(|object| object.names.ty == ty) { id.clone() } else { Json::Null })
    };
    items(call.raw("representations")).iter().map(id_of).collect()
}
