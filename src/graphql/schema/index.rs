//! The declared types in the form that the planner reads: apollo-compiler's, which validates operations by
//! the specification, and beside it each field's resolver.

use std::collections::HashMap;
use std::sync::Arc;

use apollo_compiler::ast::{
    self, Argument, Directive, EnumValueDefinition, FieldDefinition, InputValueDefinition,
};
use apollo_compiler::schema::{
    Component, ComponentName, EnumType, ExtendedType, InputObjectType, InterfaceType, ObjectType, ScalarType,
    UnionType,
};
use apollo_compiler::validation::Valid;
use apollo_compiler::{Name, Node, Schema, name};

use super::builder::{FieldDef, Kind, TypeDef};
use super::{Resolver, Types};
use crate::error::{Error, Result};
use crate::metadata::{Object, Registry};

/// A type, field, argument or enum value without its description.
pub(in crate::graphql) const MEMBER_BYTES: usize = 800;

static COMMON: [Name; 7] = [
    name!("SysSort"),
    name!("String"),
    name!("Decimal"),
    name!("Int"),
    name!("Boolean"),
    name!("Date"),
    name!("ID"),
];

pub(in crate::graphql) struct Api {
    pub schema: Valid<Schema>,
    /// For each object type, its resolvers in the order of its fields.
    resolvers: HashMap<Name, Vec<Resolver>>,
    /// The types that are records, in the registry's order.
    pub records: Vec<(Name, Arc<Object>)>,
    /// Roughly its memory, the allocator's slack included.
    pub(super) bytes: usize,
}

impl Api {
    /// Refuses invalid names. The types are otherwise valid once they are pruned.
    pub(super) fn new(types: &Types, registry: &Registry) -> Result<Self> {
        let mut schema = Schema::new();
        // Its resolvers keep the registry's objects alive.
        let (mut resolvers, mut records, mut bytes) = (HashMap::new(), Vec::new(), registry.own_bytes());
        for (name, ty) in types {
            let name = checked(name)?;
            let members = ty.fields.iter().flat_map(|field| field.args.iter().chain([field]));
            let docs = members.map(|member| member.doc.as_deref()).chain([ty.doc.as_deref()]);
            bytes += docs.map(|doc| MEMBER_BYTES + doc.map_or(0, str::len)).sum::<usize>();
            if ty.kind == Kind::Object {
                resolvers
                    .insert(name.clone(), ty.fields.iter().map(|field| field.resolver.clone()).collect());
            }
            records.extend(ty.record.iter().map(|object| (name.clone(), object.clone())));
            if schema.types.insert(name.clone(), convert(name.clone(), ty)?).is_some() {
                return Err(Error::bad_input(format!("{name} is one of GraphQL's own types")));
            }
        }
        let root = |name: Name| types.contains_key(name.as_str()).then(|| ComponentName::from(name));
        let definition = schema.schema_definition.make_mut();
        definition.query = root(name!("Query"));
        definition.mutation = root(name!("Mutation"));
        definition.subscription = root(name!("Subscription"));
        Ok(Self { schema: Valid::assume_valid(schema), resolvers, records, bytes })
    }

    pub fn resolver(&self, ty: &Name, field: &Name) -> Option<&Resolver> {
        let index = self.schema.get_object(ty)?.fields.get_index_of(field)?;
        self.resolvers.get(ty)?.get(index)
    }
}

fn convert(name: Name, ty: &TypeDef) -> Result<ExtendedType> {
    let description = description(ty.doc.as_deref());
    let directives = Default::default();
    let related = ty.related.iter().map(|name| Ok(checked(name)?.into())).collect::<Result<_>>()?;
    Ok(match ty.kind {
        Kind::Scalar => ScalarType { description, name, directives }.into(),
        Kind::Enum => EnumType { description, name, directives, values: members(ty, enum_value)? }.into(),
        Kind::Union => UnionType { description, name, directives, members: related }.into(),
        Kind::Input => InputObjectType { description, name, directives, fields: members(ty, input)? }.into(),
        Kind::Interface => {
            let fields = members(ty, output)?;
            InterfaceType { description, name, directives, implements_interfaces: related, fields }.into()
        }
        Kind::Object => {
            let fields = members(ty, output)?;
            ObjectType { description, name, directives, implements_interfaces: related, fields }.into()
        }
    })
}

fn members<T>(
    ty: &TypeDef,
    convert: fn(Name, &FieldDef) -> Result<T>,
) -> Result<apollo_compiler::collections::IndexMap<Name, Component<T>>> {
    let member = |field: &FieldDef| {
        let name = checked(&field.name)?;
        Ok((name.clone(), Component::new(convert(name, field)?)))
    };
    ty.fields.iter().map(member).collect()
}

fn enum_value(value: Name, field: &FieldDef) -> Result<EnumValueDefinition> {
    if ["true", "false", "null"].contains(&value.as_str()) {
        return Err(Error::bad_input(format!("{value} cannot be the name of an enum value")));
    }
    let deprecated = field.deprecation.map(|reason| {
        let reason = Argument { name: name!("reason"), value: Node::new(reason.into()) };
        Directive { name: name!("deprecated"), arguments: vec![Node::new(reason)] }
    });
    let directives = deprecated.into_iter().collect();
    Ok(EnumValueDefinition { description: description(field.doc.as_deref()), value, directives })
}

fn input(name: Name, field: &FieldDef) -> Result<InputValueDefinition> {
    Ok(InputValueDefinition {
        description: description(field.doc.as_deref()),
        name,
        ty: Node::new(type_ref(&field.ty)?),
        default_value: field.default.map(|default| Node::new(default.into())),
        directives: Default::default(),
    })
}

fn output(name: Name, field: &FieldDef) -> Result<FieldDefinition> {
    let arguments = field.args.iter().map(|arg| Ok(Node::new(input(checked(&arg.name)?, arg)?)));
    Ok(FieldDefinition {
        description: description(field.doc.as_deref()),
        name,
        arguments: arguments.collect::<Result<_>>()?,
        ty: type_ref(&field.ty)?,
        directives: Default::default(),
    })
}

fn description(doc: Option<&str>) -> Option<Node<str>> {
    doc.map(Node::new_str)
}

fn type_ref(ty: &str) -> Result<ast::Type> {
    if let Some(inner) = ty.strip_suffix('!') {
        Ok(type_ref(inner)?.non_null())
    } else if let Some(inner) = ty.strip_prefix('[').and_then(|ty| ty.strip_suffix(']')) {
        Ok(type_ref(inner)?.list())
    } else {
        // Most types are one of a few, whose names need no allocation.
        let common = COMMON.iter().find(|name| name.as_str() == ty);
        Ok(ast::Type::Named(common.cloned().map_or_else(|| checked(ty), Ok)?))
    }
}

fn checked(name: &str) -> Result<Name> {
    Name::new(name)
        .ok()
        .filter(|name| !name.starts_with("__"))
        .ok_or_else(|| Error::bad_input(format!("{name:?} is not a valid GraphQL name")))
}
