//! `SysAttribute`: a field, with all that a form needs to draw and check its input.

use serde_json::json;

use super::objects::knows;
use crate::access::Caller;
use crate::graphql::schema::{Builder, field, type_name};
use crate::metadata::{Capability, Field, FieldDefault, Object};
use crate::value::{Choice, FieldId, Json, ObjectId, Type, Value};

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("SysAttribute")
        .fields(&[("id", "ID!"), ("name", "String!")])
        .field(field("graphqlName", "String!").doc("For a lookup, the field that holds the id."))
        .field(
            field("graphqlType", "String!").doc("Such as `Decimal` or `[String!]`, never marked non-null."),
        )
        .field(field("label", "String!"))
        .field(field("type", "String!").doc("As files spell it, such as `currency`."))
        .fields(&[("description", "String"), ("helpText", "String")])
        .field(field("system", "Boolean!").doc("Whether the application declares it, which protects it."))
        .field(field("builtIn", "Boolean!").doc("Whether every object has it."))
        .field(field("creator", "User").doc("Who added it at run time."))
        .fields(&[("required", "Boolean!"), ("readonly", "Boolean!"), ("computed", "Boolean!")])
        .fields(&[("unique", "Boolean!"), ("indexed", "Boolean!"), ("searchable", "Boolean!")])
        .field(field("sortable", "Boolean!").doc("Whether records can be ordered and grouped by it."))
        .field(field("defaultValue", "JSON").doc("As in `_values`, or `$now`, `$today` or `$currentUser`."))
        .fields(&[
            ("minLength", "Int"),
            ("maxLength", "Int"),
            ("pattern", "String"),
            ("min", "JSON"),
            ("max", "JSON"),
        ])
        .field(field("precision", "Int").doc("A decimal's places."))
        .fields(&[("currency", "String"), ("rows", "Int"), ("format", "String")])
        .field(
            field("formula", "String").doc("That of a tenant's own attribute, for those who may change it."),
        )
        .fields(&[("options", "[SysOption!]"), ("lookup", "SysLookup")]);
    api.object("SysOption")
        .fields(&[("id", "ID!"), ("value", "String!"), ("label", "String!"), ("graphqlName", "String!")])
        .field(field("color", "String"))
        .field(field("retired", "Boolean!").doc("Records keep a retired option, but none can be given it."))
        .field(field("extra", "JSON!").doc("The further keys that it was declared with."));
    api.object("SysLookup")
        .field(
            field("referenceTo", "[String!]!")
                .doc("The objects that it points at, among those the caller may use."),
        )
        .field(field("graphqlName", "String!").doc("The field that holds the related record."))
        .field(field("polymorphic", "Boolean!").doc("Whether that field is a union."))
        .field(field("onDelete", "String!").doc("`restrict`, `setNull` or `cascade`."));
}

/// A field's own id is unique only within its object, and clients cache by id.
pub(super) fn attribute_id(object: ObjectId, field: FieldId) -> String {
    format!("{}.{}", object.0, field.0)
}

/// A `SysAttribute`.
pub(super) fn attribute(caller: &Caller, object: &Object, field: &Field) -> Json {
    let (shape, constraints) = (&caller.shape, &field.constraints);
    let value = |value: &Value| value.to_json(&field.ty);
    let length = |length: Option<usize>| length.map(|length| i32::try_from(length).unwrap_or(i32::MAX));
    let manages =
        shape.has(Capability::ManageSchema) || field.creator.is_some() && field.creator == caller.user;
    let lookup = field.lookup.as_ref().map(|lookup| {
        let targets = lookup.targets.iter().filter(|id| knows(shape, **id));
        let names: Vec<_> = targets.filter_map(|id| Some(&shape.registry().find(*id)?.name)).collect();
        json!({
            "referenceTo": names,
            "graphqlName": lookup.graphql_name,
            "polymorphic": lookup.union.is_some(),
            "onDelete": lookup.on_delete,
        })
    });
    let default = field.default.as_ref().map(|default| match default {
        FieldDefault::Literal(literal) => value(literal),
        FieldDefault::Now => "$now".into(),
        FieldDefault::Today => "$today".into(),
        FieldDefault::CurrentUser => "$currentUser".into(),
    });
    let precision = match field.ty {
        Type::Decimal { scale } => Some(scale),
        _ => None,
    };
    json!({
        "id": attribute_id(object.id, field.id),
        "name": field.name,
        "graphqlName": field.graphql_name,
        "graphqlType": type_name(&field.ty),
        "label": field.label,
        "type": field.kind.name(),
        "description": field.description,
        "helpText": field.help_text,
        "system": field.system,
        "builtIn": field.id.is_built_in(),
        "creator": field.creator,
        "required": field.required,
        "readonly": field.readonly,
        "computed": field.formula().is_some(),
        "unique": field.unique,
        "indexed": field.indexed,
        "searchable": field.searchable,
        "sortable": field.ty.is_ordered(),
        "defaultValue": default,
        "minLength": length(constraints.min_length),
        "maxLength": length(constraints.max_length),
        "pattern": constraints.pattern.as_ref().map(|pattern| pattern.0.as_str()),
        "min": constraints.min.as_ref().map(value),
        "max": constraints.max.as_ref().map(value),
        "precision": precision,
        "currency": field.currency,
        "rows": length(field.rows.map(|rows| rows as usize)),
        "format": field.autonumber.as_ref().map(|autonumber| autonumber.format()),
        "formula": field.source.as_ref().filter(|_| manages && !field.system),
        "options": field.ty.choices().map(|choices| choices.options.iter().map(option).collect::<Json>()),
        "lookup": lookup,
    })
}

fn option(choice: &Choice) -> Json {
    json!({
        "id": choice.id,
        "value": choice.value,
        "label": choice.label,
        "graphqlName": choice.graphql_name,
        "color": choice.color,
        "retired": choice.retired,
        "extra": choice.extra,
    })
}
