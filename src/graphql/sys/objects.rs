//! `sys.objects`: what a client needs to draw lists and forms for objects that it has never heard of.

use serde_json::json;

use super::{attributes, views};
use crate::access::{Caller, Shape};
use crate::error::Result;
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, field};
use crate::metadata::{Action, Object, Relation, RelationKind};
use crate::value::{FieldId, Json, ObjectId};

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("SysQuery")
        .field(
            field("schemaVersion", "String!")
                .doc("Changes whenever the tenant's metadata does.")
                .resolve(version),
        )
        .field(
            field("objects", "[SysObject!]!")
                .doc("Those that the caller may use, by their `order`.")
                .resolve(all),
        )
        .field(field("object", "SysObject").arg("name", "String!").resolve(one));
    api.object("SysObject")
        .fields(&[("id", "ID!"), ("name", "String!")])
        .field(
            field("graphqlName", "String!")
                .doc("Its type, with which the names of its filter and inputs begin."),
        )
        .field(field("rootFields", "SysRootFields!"))
        .fields(&[("label", "String!"), ("pluralLabel", "String!"), ("description", "String")])
        .fields(&[("icon", "String"), ("order", "Int")])
        .field(field("system", "Boolean!").doc("Whether the application declares it, which protects it."))
        .field(field("creator", "User").doc("Who added it at run time."))
        .field(field("titleFields", "[String!]!").doc("The attributes that `_label` is made from."))
        .fields(&[("attributes", "[SysAttribute!]!"), ("relations", "[SysRelation!]!")])
        .fields(&[("listViews", "[SysListView!]!"), ("pageLayouts", "[SysPageLayout!]!")])
        .field(field("features", "SysFeatures!"));
    api.object("SysRootFields")
        .doc("The names of an object's root fields. `me.permissions` tells which of them the caller has.")
        .fields(&[("one", "String!"), ("many", "String!"), ("create", "String!"), ("update", "String!")])
        .fields(&[("delete", "String!"), ("changed", "String!")]);
    api.object("SysRelation")
        .doc("The records of another object that belong to a record.")
        .fields(&[("name", "String!"), ("graphqlName", "String!"), ("label", "String!")])
        .field(field("type", "String!").doc("`hasMany`, `hasOne` or `manyToMany`."))
        .field(field("object", "String!"))
        .field(field("foreignKey", "String").doc("The lookup that points here, unless a junction holds it."));
    api.object("SysFeatures")
        .fields(&[("searchable", "Boolean!"), ("history", "Boolean!"), ("notes", "Boolean!")])
        .fields(&[("attachments", "Boolean!"), ("activities", "Boolean!"), ("duplicates", "Boolean!")]);
    attributes::declare(api);
    views::declare(api);
}

async fn version(call: Call) -> Result<Json> {
    Ok(call.caller().tenant.schema_version.to_string().into())
}

async fn all(call: Call) -> Result<Json> {
    let caller = call.caller();
    let mut known: Vec<_> = caller.registry().objects().filter(|it| knows(&caller.shape, it.id)).collect();
    known.sort_by_key(|it| (it.order.is_none(), it.order));
    Ok(known.into_iter().map(|it| object(caller, it)).collect())
}

async fn one(call: Call) -> Result<Json> {
    let caller = call.caller();
    let found = caller.registry().object_named(&call.arg::<String>("name")?);
    Ok(found.filter(|it| knows(&caller.shape, it.id)).map(|it| object(caller, it)).into())
}

/// Whether the object is in the shape's schema at all.
pub(super) fn knows(shape: &Shape, object: ObjectId) -> bool {
    Action::ALL.into_iter().any(|action| shape.allows(object, action))
}

/// Whether the field can be read or written on some rows.
pub(super) fn knows_field(shape: &Shape, object: ObjectId, field: FieldId) -> bool {
    [Action::Read, Action::Create, Action::Update]
        .into_iter()
        .any(|action| shape.allows_field(object, field, action))
}

/// The declared names of those among `fields` that pass `keep`.
pub(super) fn names(object: &Object, fields: &[FieldId], keep: impl Fn(FieldId) -> bool) -> Json {
    let kept = fields.iter().filter(|id| keep(**id)).filter_map(|id| object.fields.get(id));
    kept.map(|field| field.name.as_str()).collect()
}

/// A `SysObject`, without what is hidden from the caller.
pub(super) fn object(caller: &Caller, object: &Object) -> Json {
    let (shape, graphql, features) = (&caller.shape, &object.names, &object.features);
    let fields = object.fields.values().filter(|field| knows_field(shape, object.id, field.id));
    let mut json = json!({
        "id": object.id.0.to_string(),
        "name": object.name,
        "graphqlName": graphql.ty,
        "rootFields": {
            "one": graphql.one,
            "many": graphql.many,
            "create": format!("create{}", graphql.one_ty),
            "update": format!("update{}", graphql.one_ty),
            "delete": format!("delete{}", graphql.one_ty),
            "changed": format!("{}Changed", graphql.one),
        },
        "label": object.label,
        "pluralLabel": object.plural_label,
        "description": object.description,
        "icon": object.icon,
        "order": object.order,
        "system": object.system,
        "creator": object.creator,
        "titleFields": names(object, &object.title.fields(), |id| shape.allows_field(object.id, id, Action::Read)),
        "features": {
            "searchable": object.is_searched(),
            "history": features.history,
            "notes": features.notes,
            "attachments": features.attachments,
            "activities": features.activities,
            "duplicates": !features.duplicate_fields.is_empty(),
        },
    });
    // `json!` would copy each of these lists.
    json["attributes"] = fields.map(|field| attributes::attribute(caller, object, field)).collect();
    json["relations"] = object.relations.iter().filter_map(|it| relation(shape, it)).collect();
    let visible = object.views.iter().filter(|view| shape.allows_view(object.id, view));
    json["listViews"] = visible.map(|view| views::view(caller, object, view)).collect();
    json["pageLayouts"] = object.layouts.iter().map(|layout| views::layout(shape, object, layout)).collect();
    json
}

/// A `SysRelation`, unless it is hidden.
pub(super) fn relation(shape: &Shape, relation: &Relation) -> Option<Json> {
    let target = shape.registry().find(relation.target).filter(|_| shape.allows_relation(relation))?;
    let key = target.fields.get(&relation.foreign_key).map(|field| &field.name);
    let (kind, key) = match relation.kind {
        RelationKind::HasMany => ("hasMany", key),
        RelationKind::HasOne => ("hasOne", key),
        RelationKind::ManyToMany { .. } => ("manyToMany", None),
    };
    Some(json!({
        "name": relation.name,
        "graphqlName": relation.graphql_name,
        "label": relation.label,
        "type": kind,
        "object": target.name,
        "foreignKey": key,
    }))
}
