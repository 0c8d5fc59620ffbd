//! Checks definitions and builds their [`Registry`], in stages that each report all that they find.

mod formulas;
mod rules;
mod scope;

use std::sync::Arc;

use super::{Definitions, Extensions, FieldDef, Object, Origin, Problems, Registry};
use crate::formula::Expr;
use crate::value::{ObjectId, Type};

#[derive(Clone, Copy, Default)]
pub(crate) struct Options<'a> {
    /// Turns rules and formulas that do not compile off, with a warning each.
    pub lenient: bool,
    /// The registry of the same definitions with no extensions. What a tenant leaves alone is shared with
    /// it, and is neither checked nor warned about again.
    pub declared: Option<&'a Registry>,
}

pub(crate) struct Resolved {
    pub registry: Arc<Registry>,
    pub warnings: Problems,
}

/// With no `extensions`, the definitions' `runtime: true` objects stand in for a tenant's own.
pub(crate) fn resolve(
    definitions: &Definitions,
    extensions: Option<&Extensions>,
    options: Options<'_>,
) -> Result<Resolved, Problems> {
    todo!()
}

/// A registry on its way through the stages.
struct Draft {
    registry: Registry,
    problems: Problems,
    lenient: bool,
}

/// A formula field or summary that waits for its expression. Until then it is not in the registry.
struct Computed<'a> {
    object: ObjectId,
    def: &'a FieldDef,
    /// The formula; for a summary, the rollup that it stands for.
    source: String,
    /// Where the formula is written.
    origin: Origin,
    /// The type that it is declared with, if any.
    declared: Option<Type>,
}

impl Draft {
    /// Copies the object first if it is shared with the declared registry.
    fn object_mut(&mut self, id: ObjectId) -> Option<&mut Object> {
        self.registry.objects.get_mut(&id).map(Arc::make_mut)
    }

    /// Puts the field in the registry, with the type of `expr`.
    fn add_computed(&mut self, computed: &Computed<'_>, expr: Expr) {
        todo!()
    }
}
