//! An object's record type, the root field that fetches one, and its subscription.

use std::sync::Arc;

use super::builder::{Builder, FieldDef, Kind, field};
use super::common::{declare_type, describe};
use super::connection::connection_field;
use super::resolver::{Resolver, Topic};
use crate::access::{Rule, Shape};
use crate::graphql::call::Call;
use crate::metadata::{Action, Derived, Field, Lookup, Object, Relation, RelationKind};
use crate::value::FieldId;

pub(super) fn declare(api: &mut Builder<'_>, object: &Arc<Object>) {
    let shape = api.shape;
    let readable = shape.allows(object.id, Action::Read);
    if !readable && !shape.allows(object.id, Action::Create) && !shape.allows(object.id, Action::Update) {
        return;
    }
    // One who may only write still needs a type for the null that their mutations return.
    let members = if readable { members(api, object) } else { vec![field("id", "ID!")] };
    let doc =
        object.description.iter().fold(object.label.clone(), |label, more| format!("{label}\n\n{more}"));
    let ty = api.object(&object.names.ty).doc(doc);
    ty.fields.extend(members);
    ty.record = Some(object.clone());
    if readable {
        ty.related = vec!["Node".to_owned(), "SysRecord".to_owned()];
        declare_roots(api, object);
    }
}

fn declare_roots(api: &mut Builder<'_>, object: &Object) {
    let names = &object.names;
    let id = |call: Call| std::future::ready(Ok(call.raw("id").clone()));
    api.object("Query").field(field(&names.one, &names.ty).doc(&object.label).arg("id", "ID!").resolve(id));

    let event = names.of(Derived::ChangeEvent);
    api.object(&event).fields(&[
        ("kind", "SysChangeKind!"),
        ("id", "ID!"),
        ("record", &names.ty),
        ("changedFields", "[String!]!"),
        ("cursor", "String!"),
    ]);
    api.object("Subscription").field(
        field(format!("{}Changed", names.one), format!("{event}!"))
            .doc("Committed changes, in order. `after` resumes from an event's cursor.")
            .arg("filter", names.of(Derived::Filter))
            .arg("after", "String")
            .by(Resolver::Stream(Topic::Records(object.id))),
    );
}

fn members(api: &mut Builder<'_>, object: &Object) -> Vec<FieldDef> {
    let shape = api.shape;
    let mut members = Vec::new();
    for stored in readable_fields(shape, object) {
        let always = *shape.cells(object.id, stored.id, Action::Read) == Rule::Always;
        let mark = if stored.id == FieldId::ID || (stored.required && always) { "!" } else { "" };
        let ty = declare_type(api, &stored.ty) + mark;
        members
            .push(field(&stored.graphql_name, ty).doc(describe(stored)).by(Resolver::Field(stored.clone())));
        if let Some((lookup, ty)) = stored.lookup.as_ref().and_then(|l| Some((l, lookup_type(api, l)?))) {
            members.push(
                field(&lookup.graphql_name, ty).doc(&stored.label).by(Resolver::Lookup(stored.clone())),
            );
        }
    }
    for (relation, target) in readable_relations(shape, object) {
        let member = match relation.kind {
            RelationKind::HasOne => {
                field(&relation.graphql_name, &target.names.ty).by(Resolver::HasOne(relation.clone()))
            }
            _ => connection_field(&relation.graphql_name, target, Some(relation)),
        };
        members.push(member.doc(&relation.label));
    }
    members.extend([
        field("_label", "String!").doc("The record's title.").by(Resolver::Label),
        field("_version", "Int!")
            .doc("Rises with each change; pass it as `ifVersion`.")
            .by(Resolver::Version),
        field("_values", "JSON!").doc("Every readable attribute, by its declared name.").by(Resolver::Values),
        field("_can", "[SysAction!]!").doc("What the caller may do with this record.").by(Resolver::Can),
    ]);
    members
}

/// The type of the record that a lookup points at, if the shape can read any of its targets.
fn lookup_type(api: &mut Builder<'_>, lookup: &Lookup) -> Option<String> {
    let targets: Vec<String> =
        readable_targets(api.shape, lookup).map(|target| target.names.ty.clone()).collect();
    let only = targets.first()?.clone();
    let Some(union) = &lookup.union else { return Some(only) };
    api.declare(union.clone(), Kind::Union).related = targets;
    Some(union.clone())
}

pub(super) fn readable_fields<'a>(
    shape: &'a Shape,
    object: &'a Object,
) -> impl Iterator<Item = &'a Arc<Field>> {
    object.fields.values().filter(|field| shape.allows_field(object.id, field.id, Action::Read))
}

pub(super) fn readable_targets<'a>(
    shape: &'a Shape,
    lookup: &'a Lookup,
) -> impl Iterator<Item = &'a Arc<Object>> {
    let readable = lookup.targets.iter().filter(|target| shape.allows(**target, Action::Read));
    readable.filter_map(|target| shape.registry().find(*target))
}

/// The relations whose records and keys the shape can read, each with its target.
pub(super) fn readable_relations<'a>(
    shape: &'a Shape,
    object: &'a Object,
) -> impl Iterator<Item = (&'a Arc<Relation>, &'a Arc<Object>)> {
    let visible = object.relations.iter().filter(|relation| shape.allows_relation(relation));
    visible.filter_map(|relation| Some((relation, shape.registry().find(relation.target)?)))
}
