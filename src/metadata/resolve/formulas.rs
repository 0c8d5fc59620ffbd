//! Checks formula fields, each after those that it reads.

use std::cell::Cell;

use super::{Computed, Draft};
use crate::formula::{self, Context, FieldInfo, Scope, Site};
use crate::metadata::Registry;
use crate::value::{ObjectId, same_name};

/// Runs once every stored field is in the registry. Calls [`Draft::add_computed`] for each that compiles.
pub(super) fn resolve(draft: &mut Draft, pending: &[Computed<'_>]) {
    let tried = vec![Cell::new(false); pending.len()];
    // Each formula on the stack waits for the next.
    let mut stack: Vec<usize> = Vec::new();
    while let Some(index) = stack.pop().or_else(|| tried.iter().position(|tried| !tried.get())) {
        let computed = &pending[index];
        tried[index].set(true);
        let scope = Unfinished { registry: &draft.registry, pending, missed: Cell::new(None) };
        let site = Site { scope: &scope, object: computed.object, context: Context::Formula };
        let mut checked = formula::check(&computed.source, site, computed.declared.as_ref());
        if let (Err(problem), Some(missed)) = (&mut checked, scope.missed.get()) {
            if !tried[missed].get() {
                stack.extend([index, missed]);
                continue;
            }
            if let Some(start) = stack.iter().chain([&index]).position(|waiting| *waiting == missed) {
                let cycle = stack.iter().chain([&index, &missed]).skip(start);
                let names: Vec<String> = cycle.map(|index| name(&draft.registry, &pending[*index])).collect();
                problem.message = format!("formulas form a cycle: {}", names.join(" → "));
                problem.hint = Some("make one of them a stored field".to_owned());
            } else if !draft.lenient {
                // The error in the formula that it reads has been reported.
                continue;
            }
        }
        let about = format!("formula `{}`", name(&draft.registry, computed));
        if let Some(expr) = draft.problems.checked(checked, &about, &computed.origin, draft.lenient) {
            draft.add_computed(computed, expr);
        }
    }
}

fn name(registry: &Registry, computed: &Computed<'_>) -> String {
    format!("{}.{}", registry.object_name(computed.object), computed.def.name)
}

/// A registry that still lacks some formula fields, and notes when one of those is asked for.
struct Unfinished<'a> {
    registry: &'a Registry,
    pending: &'a [Computed<'a>],
    missed: Cell<Option<usize>>,
}

impl Scope for Unfinished<'_> {
    fn object(&self, name: &str) -> Option<ObjectId> {
        Scope::object(self.registry, name)
    }

    fn field(&self, object: ObjectId, name: &str) -> Result<Option<FieldInfo>, String> {
        if let Some(field) = self.registry.field(object, name)? {
            return Ok(Some(field));
        }
        let is_it =
            |computed: &Computed<'_>| computed.object == object && same_name(&computed.def.name, name);
        let Some(index) = self.pending.iter().position(is_it) else { return Ok(None) };
        self.missed.set(Some(index));
        Err(format!("it reads `{name}`, whose formula does not compile"))
    }

    fn object_name(&self, object: ObjectId) -> String {
        self.registry.object_name(object)
    }

    fn object_names(&self) -> Vec<String> {
        self.registry.object_names()
    }

    fn field_names(&self, object: ObjectId) -> Vec<String> {
        let pending = self.pending.iter().filter(|computed| computed.object == object);
        self.registry
            .field_names(object)
            .into_iter()
            .chain(pending.map(|computed| computed.def.name.clone()))
            .collect()
    }

    fn max_depth(&self) -> usize {
        self.registry.max_depth
    }
}
