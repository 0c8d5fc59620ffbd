//! The mutations with which a tenant's users extend its schema.

use super::attributes::{attribute, attribute_id};
use super::objects::object;
use super::views::view;
use crate::access::Caller;
use crate::error::Result;
use crate::graphql::call::Call;
use crate::graphql::schema::{Builder, Effect, field};
use crate::metadata::Capability;
use crate::value::{FieldId, Json, ObjectId};

/// The keys of a field that are optional both when it is added and when it is changed.
const ATTRIBUTE_KEYS: &[(&str, &str)] = &[
    ("description", "String"),
    ("helpText", "String"),
    ("graphqlName", "String"),
    ("required", "Boolean"),
    ("unique", "Boolean"),
    ("indexed", "Boolean"),
    ("searchable", "Boolean"),
    ("readonly", "Boolean"),
    ("defaultValue", "JSON"),
    ("minLength", "Int"),
    ("maxLength", "Int"),
    ("pattern", "String"),
    ("min", "JSON"),
    ("max", "JSON"),
    ("precision", "Int"),
    ("scale", "Int"),
    ("rows", "Int"),
    ("currency", "String"),
    ("options", "[SysOptionInput!]"),
    ("multiple", "Boolean"),
    ("referenceTo", "[String!]"),
    ("onDelete", "String"),
    ("format", "String"),
    ("formula", "String"),
    ("summaryOperations", "SysSummaryInput"),
];

const OBJECT_KEYS: &[(&str, &str)] = &[
    ("pluralLabel", "String"),
    ("description", "String"),
    ("icon", "String"),
    ("order", "Int"),
    ("graphqlName", "String"),
    ("pluralName", "String"),
    ("labelExpression", "String"),
    ("features", "SysFeaturesInput"),
];

pub(super) fn declare(api: &mut Builder<'_>) {
    if !api.shape.has(Capability::ExtendSchema) && !api.shape.has(Capability::ManageSchema) {
        return;
    }
    declare_inputs(api);
    let of_object = |name, ty| field(name, ty).arg("object", "String!");
    let named = |name, ty| of_object(name, ty).arg("name", "String!");
    let mutations = [
        field("sysCreateObject", "SysObject").arg("input", "SysObjectInput!").resolve(create_object),
        field("sysUpdateObject", "SysObject")
            .arg("name", "String!")
            .arg("input", "SysObjectPatch!")
            .resolve(update_object),
        field("sysDeleteObject", "ID")
            .doc("Deletes its records too, and gives its id.")
            .arg("name", "String!")
            .resolve(delete_object),
        of_object("sysAddAttribute", "SysAttribute")
            .arg("input", "SysAttributeInput!")
            .resolve(add_attribute),
        named("sysUpdateAttribute", "SysAttribute")
            .arg("input", "SysAttributePatch!")
            .resolve(update_attribute),
        named("sysDeleteAttribute", "ID")
            .doc("Deletes its values too, and gives its id.")
            .resolve(delete_attribute),
        of_object("sysReorderAttributes", "SysObject")
            .doc("Puts the named attributes first, in this order.")
            .arg("names", "[String!]!")
            .resolve(reorder_attributes),
        of_object("sysSaveView", "SysListView")
            .doc("Adds a list view, or replaces the one of its name.")
            .arg("input", "SysListViewInput!")
            .resolve(save_view),
        named("sysDeleteView", "String").doc("Gives its name.").resolve(delete_view),
    ];
    for mutation in mutations {
        api.object("Mutation").field(mutation.effect(Effect::Metadata));
    }
}

fn declare_inputs(api: &mut Builder<'_>) {
    const PATCH: &str = "An absent key leaves its setting alone, and null clears it.";
    api.input("SysObjectInput")
        .fields(&[("name", "String!"), ("label", "String!")])
        .fields(OBJECT_KEYS)
        .fields(&[("attributes", "[SysAttributeInput!]")]);
    api.input("SysObjectPatch")
        .doc(PATCH)
        .fields(&[("name", "String"), ("label", "String")])
        .fields(OBJECT_KEYS);
    api.input("SysFeaturesInput")
        .fields(&[("searchable", "Boolean"), ("trackFieldHistory", "Boolean"), ("enableNotes", "Boolean")])
        .fields(&[("enableAttachments", "Boolean"), ("enableActivities", "Boolean")])
        .fields(&[("enableDuplicateDetection", "Boolean"), ("duplicateFields", "[String!]")]);
    api.input("SysAttributeInput")
        .doc("Takes the type names and keys of the files.")
        .fields(&[("name", "String!"), ("type", "String!"), ("label", "String!")])
        .fields(ATTRIBUTE_KEYS);
    api.input("SysAttributePatch")
        .doc(format!("{PATCH} `options` is the whole list, in order."))
        .fields(&[("name", "String"), ("type", "String"), ("label", "String")])
        .fields(ATTRIBUTE_KEYS);
    api.input("SysOptionInput")
        .doc("With `id`, changes that option and keeps the records that hold it.")
        .fields(&[("id", "ID"), ("value", "String!"), ("label", "String"), ("color", "String")])
        .field(field("retired", "Boolean").doc("Records keep a retired option, but none can be given it."));
    api.input("SysSummaryInput").fields(&[
        ("object", "String!"),
        ("function", "String!"),
        ("field", "String"),
        ("foreignKey", "String"),
    ]);
    api.input("SysListViewInput")
        .fields(&[("name", "String!"), ("label", "String"), ("columns", "[String!]")])
        .fields(&[("filters", "[SysViewFilterInput!]"), ("sort", "[SysViewSortInput!]")]);
    api.input("SysViewFilterInput").fields(&[
        ("field", "String!"),
        ("operator", "String!"),
        ("value", "JSON"),
    ]);
    api.input("SysViewSortInput")
        .fields(&[("field", "String!")])
        .field(field("direction", "SysSort").doc("`ASC` or `DESC`."));
}

async fn create_object(call: Call) -> Result<Json> {
    describe_object(call.services.catalog.create_object(&call.session, call.raw("input")).await?)
}

async fn update_object(call: Call) -> Result<Json> {
    let name: String = call.arg("name")?;
    describe_object(call.services.catalog.update_object(&call.session, &name, call.raw("input")).await?)
}

async fn delete_object(call: Call) -> Result<Json> {
    let name: String = call.arg("name")?;
    Ok(call.services.catalog.delete_object(&call.session, &name).await?.0.to_string().into())
}

async fn add_attribute(call: Call) -> Result<Json> {
    let object: String = call.arg("object")?;
    describe_attribute(call.services.catalog.add_attribute(&call.session, &object, call.raw("input")).await?)
}

async fn update_attribute(call: Call) -> Result<Json> {
    let (object, name): (String, String) = (call.arg("object")?, call.arg("name")?);
    describe_attribute(
        call.services.catalog.update_attribute(&call.session, &object, &name, call.raw("input")).await?,
    )
}

async fn delete_attribute(call: Call) -> Result<Json> {
    let (object, name): (String, String) = (call.arg("object")?, call.arg("name")?);
    let (object, field) = call.services.catalog.delete_attribute(&call.session, &object, &name).await?;
    Ok(attribute_id(object, field).into())
}

async fn reorder_attributes(call: Call) -> Result<Json> {
    let (object, names): (String, Vec<String>) = (call.arg("object")?, call.arg("names")?);
    describe_object(call.services.catalog.reorder_attributes(&call.session, &object, &names).await?)
}

async fn save_view(call: Call) -> Result<Json> {
    let (object, input): (String, _) = (call.arg("object")?, call.raw("input"));
    let (caller, object) = call.services.catalog.save_view(&call.session, &object, input).await?;
    let object = caller.registry().object(object)?;
    let saved = input.get("name").and_then(Json::as_str).and_then(|name| object.view_named(name));
    Ok(saved.map(|saved| view(&caller, object, saved)).into())
}

async fn delete_view(call: Call) -> Result<Json> {
    let (object, name): (String, String) = (call.arg("object")?, call.arg("name")?);
    Ok(call.services.catalog.delete_view(&call.session, &object, &name).await?.into())
}

fn describe_object((caller, id): (Caller, ObjectId)) -> Result<Json> {
    Ok(object(&caller, caller.registry().object(id)?))
}

fn describe_attribute((caller, object, id): (Caller, ObjectId, FieldId)) -> Result<Json> {
    let object = caller.registry().object(object)?;
    Ok(attribute(&caller, object, object.field(id)?))
}
