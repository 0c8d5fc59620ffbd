//! An object's list views and layouts, without the fields that are hidden from the caller.

use serde_json::json;

use super::objects::{knows_field, names};
use crate::access::{Caller, Shape};
use crate::graphql::schema::{Builder, field};
use crate::metadata::{Action, Layout, ListView, Object, SortKey};
use crate::value::Json;

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("SysListView")
        .doc("Pass its name as a list's `view` argument.")
        .fields(&[("name", "String!"), ("label", "String!"), ("columns", "[String!]!")])
        .field(field("filters", "[SysViewFilter!]!"))
        .field(field("sort", "[SysViewSort!]!"))
        .field(field("system", "Boolean!").doc("Whether the application declares it, which protects it."))
        .field(field("creator", "User").doc("Who saved it."));
    api.object("SysViewFilter").fields(&[("field", "String!"), ("operator", "String!"), ("value", "JSON")]);
    api.object("SysViewSort").fields(&[("field", "String!"), ("direction", "SysSort!")]);
    api.object("SysPageLayout").fields(&[("name", "String!"), ("sections", "[SysSection!]!")]);
    api.object("SysSection").fields(&[("label", "String!"), ("columns", "Int!"), ("fields", "[String!]!")]);
}

/// A `SysListView`.
pub(super) fn view(caller: &Caller, object: &Object, view: &ListView) -> Json {
    let shape = &caller.shape;
    let filters = view
        .filters
        .iter()
        .map(|it| json!({ "field": it.field, "operator": it.operator, "value": it.value }));
    json!({
        "name": view.name,
        "label": view.label,
        "columns": names(object, &view.columns, |id| shape.allows_field(object.id, id, Action::Read)),
        "filters": filters.collect::<Json>(),
        "sort": view.order.iter().filter_map(|key| sort(shape, object, key)).collect::<Json>(),
        "system": view.system,
        "creator": view.creator,
    })
}

fn sort(shape: &Shape, object: &Object, key: &SortKey) -> Option<Json> {
    let (mut holder, mut path) = (Some(object), Vec::new());
    for id in key.through.iter().chain([&key.field]) {
        let object = holder.filter(|object| shape.allows_field(object.id, *id, Action::Read))?;
        let field = object.fields.get(id)?;
        path.push(field.name.as_str());
        holder = field
            .lookup
            .as_ref()
            .and_then(|lookup| Some(&**shape.registry().find(*lookup.targets.first()?)?));
    }
    Some(json!({ "field": path.join("."), "direction": if key.descending { "DESC" } else { "ASC" } }))
}

/// A `SysPageLayout`, without the sections that are left empty.
pub(super) fn layout(shape: &Shape, object: &Object, layout: &Layout) -> Json {
    let is_known = |id| knows_field(shape, object.id, id);
    let sections = layout.sections.iter().filter(|section| section.fields.iter().copied().any(is_known)).map(|section| {
        json!({ "label": section.label, "columns": section.columns, "fields": names(object, &section.fields, is_known) })
    });
    json!({ "name": layout.name, "sections": sections.collect::<Json>() })
}
