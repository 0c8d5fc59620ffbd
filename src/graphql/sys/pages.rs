//! `sys.pages`, each with the components that the caller can see.

use serde_json::json;

use super::forms::enum_name;
use super::{dashboards, objects, views};
use crate::access::Caller;
use crate::error::Result;
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::{Action, Component, ComponentKind, Page};
use crate::value::{Json, same_name};

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("SysQuery")
        .field(
            field("pages", "[SysPage!]!").doc("Those with a component that the caller can see.").resolve(all),
        )
        .field(field("page", "SysPage").arg("name", "String!").resolve(one));
    api.object("SysPage")
        .fields(&[("name", "String!"), ("label", "String!"), ("description", "String")])
        .field(field("object", "String").doc("The object whose record it shows, if it shows one."))
        .field(field("components", "[SysPageComponent!]!"));
    api.object("SysPageComponent")
        .doc("Of `layout`, `relation`, `view` and `dashboard`, it has the one that its type names.")
        .fields(&[
            ("type", "SysComponentType!"),
            ("name", "String!"),
            ("label", "String!"),
            ("region", "String"),
        ])
        .field(field("object", "String").doc("The object that has the layout, relation or view."))
        .fields(&[("layout", "SysPageLayout"), ("relation", "SysRelation")])
        .fields(&[("view", "SysListView"), ("dashboard", "SysDashboard")]);
    api.enumeration("SysComponentType").values(&["LAYOUT", "RELATED_LIST", "VIEW", "DASHBOARD"]);
}

async fn all(call: Call) -> Result<Json> {
    Ok(call.caller().registry().pages().iter().filter_map(|it| page(call.caller(), it)).collect())
}

async fn one(call: Call) -> Result<Json> {
    let name: String = call.arg("name")?;
    let found = call.caller().registry().pages().iter().find(|it| same_name(&it.name, &name));
    Ok(found.and_then(|it| page(call.caller(), it)).into())
}

fn page(caller: &Caller, page: &Page) -> Option<Json> {
    let object = page.object.and_then(|id| caller.registry().find(id));
    let components: Vec<_> = page.components.iter().filter_map(|it| component(caller, it)).collect();
    let is_visible =
        !components.is_empty() && page.object.is_none_or(|id| caller.shape.allows(id, Action::Read));
    is_visible.then(|| {
        json!({
            "name": page.name,
            "label": page.label,
            "description": page.description,
            "object": object.map(|object| &object.name),
            "components": components,
        })
    })
}

fn component(caller: &Caller, component: &Component) -> Option<Json> {
    let (shape, name) = (&caller.shape, &component.name);
    let object = component
        .object
        .filter(|id| shape.allows(*id, Action::Read))
        .and_then(|id| shape.registry().find(id));
    let (key, content) = match component.kind {
        ComponentKind::Dashboard => ("dashboard", dashboards::named(shape, name)?),
        ComponentKind::View => {
            let object = object?;
            let view = object.view_named(name).filter(|view| shape.allows_view(object.id, view))?;
            ("view", views::view(caller, object, view))
        }
        ComponentKind::Layout => {
            ("layout", views::layout(shape, object?, object?.layouts.iter().find(|it| it.name == *name)?))
        }
        ComponentKind::RelatedList => {
            ("relation", objects::relation(shape, object?.relations.iter().find(|it| it.name == *name)?)?)
        }
    };
    Some(json!({
        "type": enum_name(component.kind),
        "name": name,
        "label": component.label,
        "region": component.region,
        "object": object.map(|object| &object.name),
        key: content,
    }))
}
