//! An object's mutations and their inputs.

use std::sync::Arc;

use serde_json::json;

use super::builder::{Builder, FieldDef, field};
use super::common::{declare_type, describe};
use crate::error::{Error, Result};
use crate::graphql::call::Call;
use crate::graphql::input::{self, Reader};
use crate::metadata::{Action, Derived, Object, RelationKind};
use crate::records::Input;
use crate::store::Filter;
use crate::value::{Json, ObjectId, RecordId};

pub(super) fn declare(api: &mut Builder<'_>, object: &Object) {
    let (shape, names) = (api.shape, &object.names);
    let (ty, one, many) = (&names.ty, &names.one_ty, &names.plural_ty);
    let (create_input, update_input) = (names.of(Derived::CreateInput), names.of(Derived::UpdateInput));
    let (create_arg, update_arg) = (format!("{create_input}!"), format!("{update_input}!"));
    let bulk =
        |name: String| field(name, "SysBulkResult").arg("filter", format!("{}!", names.of(Derived::Filter)));
    let at_most = || FieldDef { default: Some(1), ..field("atMost", "Int!") };
    let id = object.id;

    // Whatever needs an input that is not declared is pruned, so grants are asked only here and for deletes.
    for (action, name) in [(Action::Create, &create_input), (Action::Update, &update_input)] {
        if shape.allows(id, action) {
            let fields = input_fields(api, object, action);
            api.input(name).fields.extend(fields);
        }
    }
    declare_nested_inputs(api, object);

    let root = api.object("Mutation");
    root.field(
        field(format!("create{one}"), ty).arg("input", &create_arg).resolve(move |call| create(call, id)),
    )
    .field(
        field(format!("create{many}"), format!("[{ty}]"))
            .arg("inputs", format!("[{create_arg}]!"))
            .resolve(move |call| create_many(call, id)),
    )
    .field(
        field(format!("update{one}"), ty)
            .arg("id", "ID!")
            .arg("input", &update_arg)
            .arg("ifVersion", "Int")
            .resolve(move |call| update(call, id)),
    )
    .field(
        bulk(format!("update{many}"))
            .arg("input", &update_arg)
            .with_arg(at_most())
            .resolve(move |call| update_many(call, id)),
    );
    if shape.allows(id, Action::Update) {
        root.field(
            field(format!("upsert{one}"), ty)
                .doc("`on` names a unique field.")
                .arg("on", format!("{}!", names.of(Derived::FieldName)))
                .arg("input", &create_arg)
                .resolve(move |call| upsert(call, id)),
        );
    }
    if shape.allows(id, Action::Delete) {
        let single = field(format!("delete{one}"), "ID").arg("id", "ID!").arg("ifVersion", "Int");
        root.field(single.resolve(move |call| delete(call, id))).field(
            bulk(format!("delete{many}")).with_arg(at_most()).resolve(move |call| delete_many(call, id)),
        );
    }
}

fn input_fields(api: &mut Builder<'_>, object: &Object, action: Action) -> Vec<FieldDef> {
    let shape = api.shape;
    let mut fields = Vec::new();
    let writable = |id| shape.allows_field(object.id, id, action);
    for stored in
        object.fields.values().filter(|field| input::is_writable(shape, field) && writable(field.id))
    {
        // A parent or a nested create may supply a lookup, and clients built earlier know no runtime attribute.
        let needed = stored.required && stored.system && stored.default.is_none() && stored.lookup.is_none();
        let mark = if needed && action == Action::Create { "!" } else { "" };
        fields.push(field(&stored.graphql_name, declare_type(api, &stored.ty) + mark).doc(describe(stored)));
        if let Some(lookup) = stored.lookup.as_ref().filter(|lookup| lookup.union.is_none()) {
            let targets = lookup.targets.iter().filter_map(|target| shape.registry().find(*target));
            fields.extend(
                targets.map(|target| field(&lookup.graphql_name, target.names.of(Derived::LinkInput))),
            );
        }
    }
    for relation in &object.relations {
        let holder = match relation.kind {
            RelationKind::ManyToMany { junction, .. } => junction,
            RelationKind::HasMany | RelationKind::HasOne => relation.target,
        };
        let knows_key = Action::ALL.iter().any(|action| {
            *action != Action::Delete && shape.allows_field(holder, relation.foreign_key, *action)
        });
        if let Some(target) = shape.registry().find(relation.target).filter(|_| knows_key) {
            fields.push(
                field(&relation.graphql_name, target.names.of(Derived::ListInput)).doc(&relation.label),
            );
        }
    }
    fields.push(
        field("_values", "JSON").doc("Attributes by their declared names, as in the record's `_values`."),
    );
    fields
}

/// The inputs through which other objects' mutations write this one.
fn declare_nested_inputs(api: &mut Builder<'_>, object: &Object) {
    let (shape, names) = (api.shape, &object.names);
    let (create, update) = (names.of(Derived::CreateInput), names.of(Derived::UpdateInput));
    let list_update = names.of(Derived::ListUpdateInput);
    api.input(names.of(Derived::LinkInput)).fields(&[("create", &create), ("update", &update)]);
    if shape.allows(object.id, Action::Update) {
        api.input(&list_update).fields(&[("id", "ID!"), ("input", &format!("{update}!"))]);
    }
    let list = api.input(names.of(Derived::ListInput));
    list.fields(&[("create", &format!("[{create}!]")), ("update", &format!("[{list_update}!]"))]);
    if shape.allows(object.id, Action::Delete) {
        list.fields(&[("delete", "[ID!]")]);
    }
    // Reading is enough to link through a junction, whose own grants the write then checks.
    if shape.allows(object.id, Action::Read) {
        list.fields(&[("connect", "[ID!]"), ("disconnect", "[ID!]")]);
    }
}

/// The object as it is now: an earlier field of the operation may have changed it.
fn current(call: &Call, id: ObjectId) -> Result<Arc<Object>> {
    call.caller().registry().find(id).cloned().ok_or_else(|| Error::not_found("The object has been deleted"))
}

fn input_of(call: &Call, object: &Object) -> Result<Input> {
    Reader::new(call.caller()).input(object, call.raw("input"))
}

fn selection_of(call: &Call, object: &Object) -> Result<(Filter, usize)> {
    let filter = Reader::new(call.caller()).bulk_filter(object, call.raw("filter"))?;
    Ok((filter, input::count("atMost", call.raw("atMost"))?.unwrap_or(1)))
}

fn bulk_result(ids: Vec<RecordId>) -> Json {
    json!({ "count": ids.len(), "ids": ids })
}

async fn create(call: Call, object: ObjectId) -> Result<Json> {
    let object = current(&call, object)?;
    let ids = call.session.create(&object, vec![input_of(&call, &object)?]).await?;
    Ok(ids.first().copied().into())
}

async fn create_many(call: Call, object: ObjectId) -> Result<Json> {
    let object = current(&call, object)?;
    let reader = Reader::new(call.caller());
    let input =
        |(index, json)| reader.input(&object, json).map_err(|error| error.at(format!("inputs[{index}]")));
    let inputs = input::items(call.raw("inputs")).iter().enumerate().map(input).collect::<Result<_>>()?;
    Ok(call.session.create(&object, inputs).await?.into())
}

async fn update(call: Call, object: ObjectId) -> Result<Json> {
    let (object, id) = (current(&call, object)?, call.id("id"));
    call.session.update(&object, id, input_of(&call, &object)?, call.arg("ifVersion")?).await?;
    Ok(id.into())
}

async fn update_many(call: Call, object: ObjectId) -> Result<Json> {
    let object = current(&call, object)?;
    let (filter, at_most) = selection_of(&call, &object)?;
    call.session.update_where(&object, &filter, input_of(&call, &object)?, at_most).await.map(bulk_result)
}

async fn upsert(call: Call, object: ObjectId) -> Result<Json> {
    let object = current(&call, object)?;
    let on = input::field_named(&object, call.raw("on").as_str().unwrap_or_default())?.id;
    Ok(call.session.upsert(&object, on, input_of(&call, &object)?).await?.into())
}

async fn delete(call: Call, object: ObjectId) -> Result<Json> {
    let (object, id) = (current(&call, object)?, call.id("id"));
    call.session.delete(&object, id, call.arg("ifVersion")?).await?;
    Ok(id.into())
}

async fn delete_many(call: Call, object: ObjectId) -> Result<Json> {
    let object = current(&call, object)?;
    let (filter, at_most) = selection_of(&call, &object)?;
    call.session.delete_where(&object, &filter, at_most).await.map(bulk_result)
}
