//! What is the same in every schema, and the GraphQL type of each value type.

use super::builder::{Builder, FieldDef, Kind, field};
use super::resolver::{Resolver, Topic};
use crate::graphql::call::Call;
use crate::metadata::Field;
use crate::value::Type;

const SCALARS: [(&str, &str); 6] = [
    ("Date", "A day, such as `2026-03-14`."),
    ("Time", "A time of day, such as `09:30:00`."),
    ("DateTime", "An instant, such as `2026-03-14T09:30:00Z`. Input needs an offset; results are in UTC."),
    ("Decimal", "An exact number. It is a string in results, and a string or a number in input."),
    ("JSON", "Any JSON value."),
    ("Upload", "A file in a GraphQL multipart request."),
];

const ENUMS: [(&str, &[&str]); 5] = [
    ("SysSort", &["ASC", "DESC", "ASC_NULLS_FIRST", "DESC_NULLS_FIRST"]),
    ("SysDateBucket", &["DAY", "WEEK", "MONTH", "QUARTER", "YEAR"]),
    ("SysAction", &["READ", "CREATE", "UPDATE", "DELETE"]),
    (
        "SysCapability",
        &["EXTEND_SCHEMA", "MANAGE_SCHEMA", "MANAGE_ACCESS", "MANAGE_AUTOMATION", "READ_AUDIT"],
    ),
    ("SysChangeKind", &["CREATED", "UPDATED", "DELETED", "LEFT"]),
];

pub(super) fn declare(api: &mut Builder<'_>) {
    for (name, doc) in SCALARS {
        api.declare(name.into(), Kind::Scalar).doc(doc);
    }
    for (name, values) in ENUMS {
        api.enumeration(name).values(values);
    }
    super::filter::declare_scalar_filters(api);

    api.declare("Node".into(), Kind::Interface)
        .doc("Anything that `node` can fetch.")
        .fields(&[("id", "ID!")]);
    api.declare("SysRecord".into(), Kind::Interface).doc("A record of any object.").fields(&[
        ("id", "ID!"),
        ("_label", "String!"),
        ("_version", "Int!"),
        ("_values", "JSON!"),
        ("_can", "[SysAction!]!"),
    ]);
    api.object("PageInfo").fields(&[
        ("hasNextPage", "Boolean!"),
        ("hasPreviousPage", "Boolean!"),
        ("startCursor", "String"),
        ("endCursor", "String"),
    ]);
    api.object("SysBulkResult").fields(&[("count", "Int!"), ("ids", "[ID!]!")]);

    let argument = |name| move |call: Call| std::future::ready(Ok(call.raw(name).clone()));
    api.object("Query")
        .field(field("node", "Node").doc("Any record, by its id.").arg("id", "ID!").resolve(argument("id")))
        .field(field("nodes", "[Node]!").arg("ids", "[ID!]!").resolve(argument("ids")));
    api.object("Subscription").field(
        field("sysSchemaChanged", "String!")
            .doc("The new schema version.")
            .by(Resolver::Stream(Topic::Schema)),
    );
}

/// The nullable GraphQL type of a value. The enum of a select is declared on first use.
pub(in crate::graphql) fn declare_type(api: &mut Builder<'_>, ty: &Type) -> String {
    if let Some(choices) = ty.choices().filter(|choices| !api.has(&choices.graphql_name)) {
        let values = api.enumeration(&choices.graphql_name);
        for choice in &choices.options {
            let deprecation = choice.retired.then_some("Retired");
            values.field(FieldDef { deprecation, ..field(&choice.graphql_name, "").doc(&choice.label) });
        }
    }
    type_name(ty)
}

/// A type as SDL writes it, never marked non-null.
pub(in crate::graphql) fn type_name(ty: &Type) -> String {
    match ty {
        Type::Bool => "Boolean",
        Type::Int => "Int",
        Type::Float => "Float",
        Type::Decimal { .. } => "Decimal",
        Type::Text => "String",
        Type::Date => "Date",
        Type::Time => "Time",
        Type::DateTime => "DateTime",
        Type::Id => "ID",
        Type::Tags => "[String!]",
        Type::Json => "JSON",
        Type::Select(choices) => &choices.graphql_name,
        Type::MultiSelect(choices) => return format!("[{}!]", choices.graphql_name),
    }
    .to_owned()
}

/// A field's label, description and help text, as one description.
pub(super) fn describe(field: &Field) -> String {
    let parts = [Some(&field.label), field.description.as_ref(), field.help_text.as_ref()];
    parts.into_iter().flatten().map(String::as_str).collect::<Vec<_>>().join("\n\n")
}
