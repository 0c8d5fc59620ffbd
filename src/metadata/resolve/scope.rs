//! What names mean in an expression, and how its problems are placed in a file.

use crate::formula::{self, Checked, Context, Expr, FieldInfo, Scope, Site};
use crate::metadata::{Origin, Problems, Registry};
use crate::value::{ObjectId, Type};

impl Scope for Registry {
    fn object(&self, name: &str) -> Option<ObjectId> {
        self.object_named(name).map(|object| object.id)
    }

    fn field(&self, object: ObjectId, name: &str) -> Result<Option<FieldInfo>, String> {
        Ok(self.find(object).and_then(|object| object.field_named(name)).map(|field| FieldInfo {
            id: field.id,
            ty: field.ty.clone(),
            targets: field.lookup.as_ref().map(|lookup| lookup.targets.clone()).unwrap_or_default(),
            formula: field.formula().cloned(),
        }))
    }

    fn object_name(&self, object: ObjectId) -> String {
        self.find(object).map(|object| object.name.clone()).unwrap_or_default()
    }

    fn object_names(&self) -> Vec<String> {
        self.objects().map(|object| object.name.clone()).collect()
    }

    fn field_names(&self, object: ObjectId) -> Vec<String> {
        let fields = self.find(object).into_iter().flat_map(|object| object.fields.values());
        fields.map(|field| field.name.clone()).collect()
    }

    fn max_depth(&self) -> usize {
        self.max_depth
    }
}

impl Problems {
    /// Reports what checking the text at `origin` found. `about` names it, as in "rule `max_discount`".
    /// With `lenient`, a text that does not compile is only a warning, unless it passes a limit.
    pub fn checked<T>(
        &mut self,
        outcome: Result<Checked<T>, formula::Problem>,
        about: &str,
        origin: &Origin,
        lenient: bool,
    ) -> Option<T> {
        let (value, found) = match outcome {
            Ok(checked) => (Some(checked.value), checked.warnings),
            Err(problem) => (None, vec![problem]),
        };
        let lenient = lenient && found.iter().all(|problem| !problem.is_limit);
        let about =
            if value.is_none() && lenient { format!("{about} is turned off") } else { about.to_owned() };
        for formula::Problem { message, span, hint, is_limit } in found {
            let problem =
                self.add(value.is_none() && !lenient, &origin.within(span), format!("{about}: {message}"));
            (problem.hint, problem.is_limit) = (hint, is_limit);
        }
        value
    }
}

/// Checks a role's `where`. `about` names it in messages, as in "role `sales_rep`".
pub(super) fn role_condition(
    registry: &Registry,
    object: ObjectId,
    source: &str,
    about: &str,
    origin: &Origin,
    problems: &mut Problems,
) -> Option<Expr> {
    let checked =
        formula::check(source, Site { scope: registry, object, context: Context::Role }, Some(&Type::Bool));
    // `stage != "misspelt"` would grant every row, so what is a warning elsewhere is an error here.
    let checked = checked.and_then(|checked| checked.warnings.first().cloned().map_or(Ok(checked), Err));
    problems.checked(checked, about, origin, false)
}
