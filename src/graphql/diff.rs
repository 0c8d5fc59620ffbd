//! Compares two schemas for changes that would break a client written against the older.

use std::fmt;

use apollo_compiler::ast::{FieldDefinition, InputValueDefinition, Type};
use apollo_compiler::collections::IndexMap;
use apollo_compiler::schema::{Component, ExtendedType};
use apollo_compiler::{Name, Schema};

use crate::error::{Error, Result};

#[derive(Debug)]
pub(crate) struct Difference {
    pub breaking: bool,
    what: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<8}  {}", if self.breaking { "BREAKING" } else { "safe" }, self.what)
    }
}

/// The differences between two SDL texts, the breaking ones first. `old_name` is for error messages.
pub(crate) fn diff(old: &str, old_name: &str, new: &str) -> Result<Vec<Difference>> {
    let (old, new) = (parse(old, old_name)?, parse(new, "the generated schema")?);
    let mut diff = Diff(Vec::new());
    let own = |schema: &Schema| {
        schema
            .types
            .iter()
            .filter(|(_, ty)| !ty.is_built_in())
            .map(|(name, ty)| (name.clone(), ty.clone()))
            .collect()
    };
    diff.members("type ", &own(&old), &own(&new), |_| false, Diff::types);
    diff.0.sort_by_key(|difference| !difference.breaking);
    Ok(diff.0)
}

fn parse(sdl: &str, name: &str) -> Result<Schema> {
    let schema =
        Schema::builder().adopt_orphan_extensions().ignore_builtin_redefinitions().parse(sdl, name).build();
    let schema = schema
        .map_err(|failed| Error::bad_input(format!("{name} is not a GraphQL schema:\n{}", failed.errors)))?;
    if schema.schema_definition.query.is_none() && !schema.types.contains_key("Query") {
        return Err(Error::bad_input(format!("{name} is not a GraphQL schema: it has no Query type")));
    }
    Ok(schema)
}

struct Diff(Vec<Difference>);

impl Diff {
    fn note(&mut self, breaking: bool, what: String) {
        self.0.push(Difference { breaking, what });
    }

    /// Notes what was removed or added, and compares the rest. An addition breaks if it is `required`.
    fn members<T>(
        &mut self,
        prefix: &str,
        old: &IndexMap<Name, T>,
        new: &IndexMap<Name, T>,
        required: fn(&T) -> bool,
        compare: fn(&mut Self, &str, &T, &T),
    ) {
        for (name, old) in old {
            match new.get(name) {
                Some(new) => compare(self, &format!("{prefix}{name}"), old, new),
                None => self.note(true, format!("{prefix}{name} was removed")),
            }
        }
        for (name, added) in new.iter().filter(|(name, _)| !old.contains_key(*name)) {
            let how = if required(added) { ", and is required" } else { "" };
            self.note(required(added), format!("{prefix}{name} was added{how}"));
        }
    }

    fn names<'a>(
        &mut self,
        prefix: &str,
        old: impl Iterator<Item = &'a Name>,
        new: impl Iterator<Item = &'a Name>,
    ) {
        let (old, new) =
            (old.map(|name| (name.clone(), ())).collect(), new.map(|name| (name.clone(), ())).collect());
        self.members(prefix, &old, &new, |()| false, |_, _, (), ()| {});
    }

    fn types(&mut self, path: &str, old: &ExtendedType, new: &ExtendedType) {
        use ExtendedType::{Enum, InputObject, Interface, Object, Scalar, Union};
        let name = old.name();
        let prefix = format!("{name}.");
        match (old, new) {
            (Object(old), Object(new)) => {
                self.members(&prefix, &old.fields, &new.fields, |_| false, Self::output);
                let (old, new) = (old.implements_interfaces.iter(), new.implements_interfaces.iter());
                self.names(&format!("{name}'s interface "), old.map(|n| &n.name), new.map(|n| &n.name));
            }
            (Interface(old), Interface(new)) => {
                self.members(&prefix, &old.fields, &new.fields, |_| false, Self::output)
            }
            (InputObject(old), InputObject(new)) => {
                self.members(
                    &prefix,
                    &old.fields,
                    &new.fields,
                    |f| f.is_required(),
                    |d, p, a, b| d.input(p, a, b),
                );
            }
            (Enum(old), Enum(new)) => self.names(&prefix, old.values.keys(), new.values.keys()),
            (Union(old), Union(new)) => {
                let (old, new) = (old.members.iter(), new.members.iter());
                self.names(&format!("{name}'s member "), old.map(|n| &n.name), new.map(|n| &n.name));
            }
            (Scalar(_), Scalar(_)) => {}
            _ => self.note(true, format!("{path} became another kind of type")),
        }
    }

    fn output(&mut self, path: &str, old: &Component<FieldDefinition>, new: &Component<FieldDefinition>) {
        self.retyped(path, &old.ty, &new.ty, new.ty.is_assignable_to(&old.ty));
        let arguments = |field: &FieldDefinition| {
            field.arguments.iter().map(|arg| (arg.name.clone(), arg.clone())).collect()
        };
        let prefix = format!("{path}'s argument ");
        self.members(
            &prefix,
            &arguments(old),
            &arguments(new),
            |a| a.is_required(),
            |d, p, a, b| d.input(p, a, b),
        );
    }

    fn input(&mut self, path: &str, old: &InputValueDefinition, new: &InputValueDefinition) {
        self.retyped(path, &old.ty, &new.ty, old.ty.is_assignable_to(&new.ty));
        if old.ty == new.ty && new.is_required() && !old.is_required() {
            self.note(true, format!("{path} lost its default"));
        }
    }

    fn retyped(&mut self, path: &str, old: &Type, new: &Type, compatible: bool) {
        if old != new {
            self.note(!compatible, format!("{path} changed from {old} to {new}"));
        }
    }
}
