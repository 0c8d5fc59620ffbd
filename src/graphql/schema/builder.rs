//! Declares types, and each field together with its resolver.
//!
//! Types are written as in SDL, `"[Account!]!"`. Declare only what the shape may use: a field whose type is
//! never declared, or is left with no fields, is dropped, and so is a type that nothing reaches.

use std::sync::Arc;

use futures_util::FutureExt;

use super::Types;
use super::resolver::{Effect, Resolver};
use crate::access::Shape;
use crate::error::Result;
use crate::graphql::call::{Batch, Call};
use crate::metadata::Object;
use crate::value::Json;

pub(in crate::graphql) struct Builder<'a> {
    pub shape: &'a Shape,
    pub(super) types: Types,
    /// Names that were declared as two kinds of type.
    pub(super) clashes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Object,
    Interface,
    Union,
    Input,
    Enum,
    Scalar,
}

pub(in crate::graphql) struct TypeDef {
    pub(super) kind: Kind,
    pub(super) doc: Option<String>,
    /// The fields; or, with no type, an enum's values.
    pub(super) fields: Vec<FieldDef>,
    /// An object's interfaces, or a union's members.
    pub(super) related: Vec<String>,
    /// The object whose records have this type.
    pub(super) record: Option<Arc<Object>>,
}

/// A field, an argument or an input field.
pub(in crate::graphql) struct FieldDef {
    pub(super) name: String,
    pub(super) ty: String,
    pub(super) doc: Option<String>,
    pub(super) args: Vec<FieldDef>,
    pub(super) default: Option<i32>,
    pub(super) deprecation: Option<&'static str>,
    pub(super) resolver: Resolver,
}

impl<'a> Builder<'a> {
    pub(super) fn new(shape: &'a Shape) -> Self {
        Self { shape, types: Types::default(), clashes: Vec::new() }
    }

    /// Declares an object type, or returns it to be extended, as `Query` and `SysQuery` are.
    pub fn object(&mut self, name: impl Into<String>) -> &mut TypeDef {
        self.declare(name.into(), Kind::Object)
    }

    pub fn input(&mut self, name: impl Into<String>) -> &mut TypeDef {
        self.declare(name.into(), Kind::Input)
    }

    pub fn enumeration(&mut self, name: impl Into<String>) -> &mut TypeDef {
        self.declare(name.into(), Kind::Enum)
    }

    pub fn has(&self, name: &str) -> bool {
        self.types.contains_key(name)
    }

    pub(super) fn declare(&mut self, name: String, kind: Kind) -> &mut TypeDef {
        let entry = self.types.entry(name);
        if matches!(&entry, indexmap::map::Entry::Occupied(known) if known.get().kind != kind) {
            self.clashes.push(entry.key().clone());
        }
        entry.or_insert(TypeDef { kind, doc: None, fields: Vec::new(), related: Vec::new(), record: None })
    }
}

impl TypeDef {
    pub fn doc(&mut self, doc: impl Into<String>) -> &mut Self {
        self.doc = Some(doc.into());
        self
    }

    pub fn field(&mut self, field: FieldDef) -> &mut Self {
        self.fields.push(field);
        self
    }

    /// Fields that need no resolver, as `(name, type)`.
    pub fn fields(&mut self, fields: &[(&str, &str)]) -> &mut Self {
        self.fields.extend(fields.iter().map(|(name, ty)| field(*name, *ty)));
        self
    }

    /// An enum's values.
    pub fn values(&mut self, names: &[&str]) -> &mut Self {
        self.fields.extend(names.iter().map(|name| field(*name, "")));
        self
    }
}

/// A field that reads its parent's key of the same name, until it is given a resolver.
pub(in crate::graphql) fn field(name: impl Into<String>, ty: impl Into<String>) -> FieldDef {
    FieldDef {
        name: name.into(),
        ty: ty.into(),
        doc: None,
        args: Vec::new(),
        default: None,
        deprecation: None,
        resolver: Resolver::Property,
    }
}

impl FieldDef {
    pub fn doc(self, doc: impl Into<String>) -> Self {
        Self { doc: Some(doc.into()), ..self }
    }

    pub fn arg(self, name: impl Into<String>, ty: impl Into<String>) -> Self {
        self.with_arg(field(name, ty))
    }

    pub fn with_arg(mut self, arg: FieldDef) -> Self {
        self.args.push(arg);
        self
    }

    /// Resolves one parent at a time. On a record type, use [`Self::resolve_all`].
    pub fn resolve<F>(self, resolve: impl Fn(Call) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Json>> + Send + 'static,
    {
        self.resolve_each(Arc::new(move |call| resolve(call).boxed()))
    }

    fn resolve_each(self, resolve: Arc<EachFn>) -> Self {
        self.resolve_all(move |mut batch: Batch| {
            let resolve = resolve.clone();
            async move {
                let mut values = Vec::with_capacity(batch.parent.len());
                for parent in std::mem::take(&mut batch.parent) {
                    values.push(resolve(batch.with_parent(parent)).await?);
                }
                Ok(values)
            }
        })
    }

    /// Resolves all the parents of a level at once, with one value for each.
    pub fn resolve_all<F>(self, resolve: impl Fn(Batch) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Vec<Json>>> + Send + 'static,
    {
        self.by(Resolver::Function(Arc::new(move |batch| resolve(batch).boxed()), Effect::Records))
    }

    /// Says what a mutation's resolver needs of the transaction. Call it after `resolve`.
    pub fn effect(mut self, effect: Effect) -> Self {
        if let Resolver::Function(_, current) = &mut self.resolver {
            *current = effect;
        }
        self
    }

    pub(super) fn by(self, resolver: Resolver) -> Self {
        Self { resolver, ..self }
    }

    /// The name inside the brackets and marks of its type.
    pub(super) fn named_type(&self) -> &str {
        self.ty.trim_start_matches('[').trim_end_matches([']', '!'])
    }
}

type EachFn = dyn Fn(Call) -> futures_util::future::BoxFuture<'static, Result<Json>> + Send + Sync;
