//! The declared types as an async-graphql schema, which checks the type system and prints it.

use async_graphql::SDLExportOptions;
use async_graphql::dynamic::{
    Enum, EnumItem, Field, FieldFuture, InputObject, InputValue, Interface, InterfaceField, Object, Scalar,
    Schema, Type, TypeRef, Union,
};

use super::builder::{FieldDef, Kind, TypeDef};
use super::{Types, federation};
use crate::error::{Error, Result};

/// Sets a description, if there is one. The library's builders share no trait for it.
macro_rules! described {
    ($item:expr, $doc:expr) => {
        match $doc {
            Some(doc) => $item.description(escape(doc)),
            None => $item,
        }
    };
}

pub(super) fn check(types: &Types) -> Result<()> {
    build(types, false).map(drop)
}

pub(super) fn sdl(types: &Types, subgraph: bool) -> Result<String> {
    let options = SDLExportOptions::new().prefer_single_line_descriptions().use_space_ident().indent_width(2);
    let sdl = build(types, subgraph)?.sdl_with_options(if subgraph { options.federation() } else { options });
    // The library prints the specification's own directives, which tools refuse to see defined again.
    let built_in =
        |line: &&str| line.starts_with("directive @") || line.starts_with("\"Directs the executor");
    // Its closing `schema` block would leave out the subscriptions. The roots have their default names.
    let lines = sdl.lines().take_while(|line| *line != "schema {");
    Ok(lines.filter(|line| !built_in(line)).flat_map(|line| [line, "\n"]).collect())
}

fn build(types: &Types, subgraph: bool) -> Result<Schema> {
    let mutation = types.contains_key("Mutation").then_some("Mutation");
    // Plinth runs subscriptions itself, so their root is a plain object here. SDL knows it by its name.
    let mut schema = Schema::build("Query", mutation, None);
    for (name, ty) in types.iter().filter(|(name, _)| !federation::is_plumbing(name)) {
        schema = schema.register(convert(name, ty, subgraph));
    }
    schema.finish().map_err(|error| Error::bad_input(format!("The GraphQL schema cannot be built: {error}")))
}

fn convert(name: &str, ty: &TypeDef, subgraph: bool) -> Type {
    let fields = ty.fields.iter().filter(|field| !federation::is_plumbing(&field.name));
    match ty.kind {
        Kind::Scalar => described!(Scalar::new(name), &ty.doc).into(),
        Kind::Enum => described!(Enum::new(name).items(fields.map(item)), &ty.doc).into(),
        Kind::Union => {
            described!(ty.related.iter().fold(Union::new(name), Union::possible_type), &ty.doc).into()
        }
        Kind::Input => {
            described!(fields.map(input).fold(InputObject::new(name), InputObject::field), &ty.doc).into()
        }
        Kind::Interface => {
            let fields = fields.map(|f| described!(InterfaceField::new(&f.name, type_ref(&f.ty)), &f.doc));
            described!(fields.fold(Interface::new(name), Interface::field), &ty.doc).into()
        }
        Kind::Object => {
            let object = fields.map(output).fold(Object::new(name), Object::field);
            let object = described!(ty.related.iter().fold(object, Object::implement), &ty.doc);
            match (subgraph, &ty.record) {
                (true, Some(_)) => object.key("id").into(),
                (true, None) if name == "PageInfo" => object.shareable().into(),
                _ => object.into(),
            }
        }
    }
}

fn item(value: &FieldDef) -> EnumItem {
    let item = described!(EnumItem::new(&value.name), &value.doc);
    if value.deprecation.is_some() { item.deprecation(value.deprecation) } else { item }
}

fn input(field: &FieldDef) -> InputValue {
    let value = described!(InputValue::new(&field.name, type_ref(&field.ty)), &field.doc);
    field.default.into_iter().fold(value, InputValue::default_value)
}

fn output(field: &FieldDef) -> Field {
    // Never called: the planner runs the resolver that was declared with the field.
    let output = Field::new(&field.name, type_ref(&field.ty), |_| FieldFuture::Value(None));
    described!(field.args.iter().map(input).fold(output, Field::argument), &field.doc)
}

fn type_ref(ty: &str) -> TypeRef {
    if let Some(inner) = ty.strip_suffix('!') {
        TypeRef::NonNull(Box::new(type_ref(inner)))
    } else if let Some(inner) = ty.strip_prefix('[').and_then(|ty| ty.strip_suffix(']')) {
        TypeRef::List(Box::new(type_ref(inner)))
    } else {
        TypeRef::named(ty)
    }
}

/// The printer escapes only the quotes of a one-line description, and labels are users' text.
fn escape(doc: &str) -> String {
    let mut escaped = String::with_capacity(doc.len());
    for c in doc.chars() {
        match c {
            '\\' => escaped.push_str("\\\\"),
            '\n' => escaped.push_str("\\n"),
            c if c.is_control() => escaped.push_str(&format!("\\u{:04x}", u32::from(c))),
            c => escaped.push(c),
        }
    }
    escaped
}
