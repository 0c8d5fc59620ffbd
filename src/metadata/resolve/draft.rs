//! A registry on its way through the stages.

use std::sync::Arc;

use super::{Resolved, fields};
use crate::formula::Expr;
use crate::metadata::claims::{Claims, Holder, Space};
use crate::metadata::{Field, FieldDef, Object, Origin, Problems, Registry, Storage};
use crate::value::{Fingerprint, ObjectId, Type};

pub(super) struct Draft {
    pub registry: Registry,
    pub problems: Problems,
    pub lenient: bool,
    claims: Claims,
}

/// A formula field or summary that waits for its expression. Until then it is not in the registry.
pub(super) struct Computed<'a> {
    pub object: ObjectId,
    pub def: &'a FieldDef,
    /// The formula; for a summary, the rollup that it stands for.
    pub source: String,
    /// Where the formula is written.
    pub origin: Origin,
    /// The type that it is declared with, if any.
    pub declared: Option<Type>,
}

impl Draft {
    pub fn new(base: Option<&Registry>, fingerprint: Fingerprint, lenient: bool) -> Self {
        let registry =
            Registry { fingerprint, roles: Vec::new(), ..base.cloned().unwrap_or_else(Registry::empty) };
        let claims = base.map(|base| Claims::inheriting(base.claims.clone())).unwrap_or_default();
        Self { registry, problems: Problems::default(), lenient, claims }
    }

    pub fn finish(self) -> Result<Resolved, Problems> {
        if self.problems.has_errors() {
            return Err(self.problems);
        }
        let registry = Arc::new(Registry { claims: Arc::new(self.claims), ..self.registry });
        Ok(Resolved { registry, warnings: self.problems })
    }

    /// A handle that outlives changes to the draft. Drop it before `object_mut`, or the object is copied.
    pub fn object(&self, id: ObjectId) -> Option<Arc<Object>> {
        self.registry.find(id).cloned()
    }

    /// Copies the object first if it is shared with the declared registry.
    pub fn object_mut(&mut self, id: ObjectId) -> Option<&mut Object> {
        self.registry.objects.get_mut(&id).map(Arc::make_mut)
    }

    /// Takes the names for a definition, or reports the first clash.
    pub fn claim(
        &mut self,
        about: &str,
        origin: &Origin,
        names: impl IntoIterator<Item = (Space, String)>,
    ) -> bool {
        self.claims.claim(&Holder::new(about.to_owned(), origin), names, &mut self.problems)
    }

    pub fn add_field(&mut self, object: ObjectId, field: Field) {
        if let Some(object) = self.object_mut(object) {
            object.fields.insert(field.id, Arc::new(field));
        }
    }

    /// Puts the field in the registry, with the type of `expr`.
    pub fn add_computed(&mut self, computed: &Computed<'_>, expr: Expr) {
        let Some(id) = computed.def.id else { return };
        let field = fields::plain(id, computed.def, expr.ty.clone(), Storage::Computed(Arc::new(expr)));
        self.add_field(computed.object, Field { readonly: true, ..field });
    }

    /// The object that `about` names, or else a warning.
    pub fn find_object(&mut self, name: &str, about: &str, origin: &Origin) -> Option<Arc<Object>> {
        let found = self.registry.object_named(name).cloned();
        if found.is_none() {
            self.problems
                .warning(origin, format!("{about} names `{name}`, which is not an object"))
                .suggest(name, self.registry.objects().map(|object| object.name.as_str()));
        }
        found
    }

    /// The field that `about` names, or else a warning.
    pub fn find_field(
        &mut self,
        object: &Object,
        name: &str,
        about: &str,
        origin: &Origin,
    ) -> Option<Arc<Field>> {
        let found = object.field_named(name).cloned();
        if found.is_none() {
            self.problems
                .warning(origin, format!("{about} names `{name}`, which is not a field of `{}`", object.name))
                .suggest(name, object.fields.values().map(|field| field.name.as_str()));
        }
        found
    }

    /// The fields that a list names, with a warning for each that is missing.
    pub fn find_fields(
        &mut self,
        object: &Object,
        names: &[String],
        about: &str,
        list: &Origin,
    ) -> Vec<Arc<Field>> {
        let found = names
            .iter()
            .enumerate()
            .map(|(index, name)| self.find_field(object, name, about, &list.item(index)));
        found.flatten().collect()
    }
}
