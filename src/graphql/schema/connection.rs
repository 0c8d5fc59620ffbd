//! An object's Relay connection, with its aggregates.

use std::sync::Arc;

use super::builder::{Builder, FieldDef, field};
use super::common::declare_type;
use super::record::readable_fields;
use super::resolver::Resolver;
use crate::metadata::{Action, Derived, Object, Relation};
use crate::value::Type;

pub(super) fn declare(api: &mut Builder<'_>, object: &Arc<Object>) {
    if !api.shape.allows(object.id, Action::Read) {
        return;
    }
    let names = &object.names;
    let (edge, aggregate) = (names.of(Derived::Edge), names.of(Derived::Aggregate));
    api.object("Query").field(connection_field(&names.many, object, None).doc(&object.plural_label));
    api.object(names.of(Derived::Connection))
        .field(field("nodes", format!("[{}!]!", names.ty)).by(Resolver::Nodes))
        .field(field("edges", format!("[{edge}!]!")).by(Resolver::Edges))
        .field(field("pageInfo", "PageInfo!").by(Resolver::PageInfo))
        .field(field("totalCount", "Int!").by(Resolver::TotalCount))
        .field(field("aggregate", format!("{aggregate}!")).by(Resolver::Aggregate))
        .field(
            field("groups", format!("[{aggregate}!]!"))
                .doc("Ordered by key. `bucket` and `timeZone` apply to the dates among `by`.")
                .arg("by", format!("[{}!]!", names.of(Derived::FieldName)))
                .arg("bucket", "SysDateBucket")
                .arg("timeZone", "String")
                .arg("first", "Int")
                .by(Resolver::Groups),
        );
    api.object(edge)
        .field(field("node", format!("{}!", names.ty)).by(Resolver::Node))
        .field(field("cursor", "String!").by(Resolver::Cursor));
    declare_aggregate(api, object);
}

pub(super) fn connection_field(
    name: &str,
    object: &Arc<Object>,
    relation: Option<&Arc<Relation>>,
) -> FieldDef {
    field(name, format!("{}!", object.names.of(Derived::Connection)))
        .arg("filter", object.names.of(Derived::Filter))
        .arg("orderBy", format!("[{}!]", object.names.of(Derived::OrderBy)))
        .arg("search", "String")
        .arg("view", "String")
        .arg("first", "Int")
        .arg("after", "String")
        .arg("last", "Int")
        .arg("before", "String")
        .arg("offset", "Int")
        .by(Resolver::Connection(object.clone(), relation.cloned()))
}

fn declare_aggregate(api: &mut Builder<'_>, object: &Object) {
    let (mut keys, mut numbers, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for stored in readable_fields(api.shape, object).filter(|field| field.ty.is_ordered()) {
        let name = stored.graphql_name.as_str();
        values.push(field(name, declare_type(api, &stored.ty)));
        if stored.ty.is_number() {
            numbers.push(field(name, if stored.ty == Type::Float { "Float" } else { "Decimal" }));
        }
        // These are good names for fields, but GraphQL allows no such enum values.
        if !["true", "false", "null"].contains(&name) {
            keys.push(field(name, ""));
        }
    }
    let names = &object.names;
    let (numbers_ty, values_ty) = (names.of(Derived::AggregateNumbers), names.of(Derived::AggregateValues));
    api.object(names.of(Derived::Aggregate)).fields(&[
        ("key", &values_ty),
        ("count", "Int!"),
        ("sum", &format!("{numbers_ty}!")),
        ("avg", &format!("{numbers_ty}!")),
        ("min", &format!("{values_ty}!")),
        ("max", &format!("{values_ty}!")),
    ]);
    api.enumeration(names.of(Derived::FieldName)).fields.extend(keys);
    api.object(numbers_ty).fields.extend(numbers);
    api.object(values_ty).fields.extend(values);
}
