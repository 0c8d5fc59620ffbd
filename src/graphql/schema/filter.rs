//! The inputs that filter and order an object's records.

use super::builder::{Builder, FieldDef, field};
use super::common::declare_type;
use super::record::{readable_fields, readable_relations, readable_targets};
use crate::metadata::{Action, Derived, Lookup, Object, RelationKind};
use crate::value::Type;

const EQUALITY: &[&str] = &["eq", "neq"];
const SETS: &[&str] = &["in", "notIn"];
const RANGES: &[&str] = &["lt", "lte", "gt", "gte"];
const TEXT: &[&str] = &["contains", "startsWith", "endsWith", "like"];
const LISTS: &[&str] = &["hasAny", "hasAll"];

pub(super) fn declare_scalar_filters(api: &mut Builder<'_>) {
    for scalar in ["Int", "Float", "Decimal", "Date", "Time", "DateTime"] {
        declare_operators(api, &format!("{scalar}Filter"), scalar, &[EQUALITY, SETS, RANGES]);
    }
    declare_operators(api, "IDFilter", "ID", &[EQUALITY, SETS]);
    declare_operators(api, "StringFilter", "String", &[EQUALITY, SETS, TEXT]);
    declare_operators(api, "BooleanFilter", "Boolean", &[EQUALITY]);
    declare_operators(api, "StringListFilter", "String", &[LISTS]);
    declare_operators(api, "JSONFilter", "JSON", &[]);
}

fn declare_operators(api: &mut Builder<'_>, name: &str, operand: &str, groups: &[&[&str]]) {
    if api.has(name) {
        return;
    }
    let input = api.input(name);
    for group in groups {
        let ty = if [SETS, LISTS].contains(group) { format!("[{operand}!]") } else { operand.to_owned() };
        input.fields.extend(group.iter().map(|operator| field(*operator, &ty)));
    }
    input.field(field("isNull", "Boolean"));
}

pub(super) fn declare(api: &mut Builder<'_>, object: &Object) {
    let shape = api.shape;
    if !shape.allows(object.id, Action::Read) {
        return;
    }
    let (mut conditions, mut keys) = (Vec::new(), Vec::new());
    for stored in readable_fields(shape, object) {
        conditions.push(field(&stored.graphql_name, value_filter(api, &stored.ty)));
        if stored.ty.is_ordered() {
            keys.push(field(&stored.graphql_name, "SysSort"));
        }
        if let Some(lookup) = &stored.lookup {
            declare_lookup(api, lookup, &mut conditions, &mut keys);
        }
    }
    for (relation, target) in readable_relations(shape, object) {
        let derived =
            if relation.kind == RelationKind::HasOne { Derived::Filter } else { Derived::ListFilter };
        conditions.push(field(&relation.graphql_name, target.names.of(derived)));
    }

    let filter = object.names.of(Derived::Filter);
    let list = format!("[{filter}!]");
    conditions.extend([field("_and", &list), field("_or", &list), field("_not", &filter)]);
    api.input(object.names.of(Derived::ListFilter)).fields(&[
        ("some", &filter),
        ("none", &filter),
        ("every", &filter),
    ]);
    api.input(filter).fields.extend(conditions);
    api.input(object.names.of(Derived::OrderBy)).doc("Give one key in each item.").fields.extend(keys);
}

fn declare_lookup(
    api: &mut Builder<'_>,
    lookup: &Lookup,
    conditions: &mut Vec<FieldDef>,
    keys: &mut Vec<FieldDef>,
) {
    let mut targets = readable_targets(api.shape, lookup);
    if let Some(union) = &lookup.union {
        let name = format!("{union}Filter");
        conditions.push(field(&lookup.graphql_name, &name));
        api.input(name).fields.extend(targets.map(|to| field(&to.names.one, to.names.of(Derived::Filter))));
    } else if let Some(target) = targets.next() {
        conditions.push(field(&lookup.graphql_name, target.names.of(Derived::Filter)));
        keys.push(field(&lookup.graphql_name, target.names.of(Derived::OrderBy)));
    }
}

fn value_filter(api: &mut Builder<'_>, ty: &Type) -> String {
    let operand = declare_type(api, ty);
    let (name, operand, groups): (_, &str, &[_]) = match ty {
        Type::Select(_) => (format!("{operand}Filter"), &operand, &[EQUALITY, SETS]),
        Type::MultiSelect(choices) => {
            (format!("{}ListFilter", choices.graphql_name), &choices.graphql_name, &[LISTS])
        }
        Type::Tags => return "StringListFilter".to_owned(),
        _ => return operand + "Filter",
    };
    declare_operators(api, &name, operand, groups);
    name
}
