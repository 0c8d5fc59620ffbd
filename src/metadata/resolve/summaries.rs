//! Finds the formula of each computed field. A summary is another way to write a rollup.

use super::fields::Pending;
use super::{Computed, Draft, relations};
use crate::formula::quote_name;
use crate::metadata::{Aggregate, FieldDef, Problems, SummaryDef};
use crate::value::ObjectId;

pub(super) fn computed<'a>(
    draft: &mut Draft,
    object: ObjectId,
    def: &'a FieldDef,
    declared: Pending,
) -> Option<Computed<'a>> {
    let about = format!("field `{}.{}`", draft.registry.find(object)?.name, def.name);
    let origin = def.origin.key("formula|expression|summaryOperations");
    let before = std::mem::take(&mut draft.problems);
    let source = match (&def.formula, &def.summary_operations) {
        (Some(formula), None) => Some(formula.clone()),
        (None, Some(summary)) => rollup(draft, object, summary, def, &about),
        _ => {
            draft.problems.error(&origin, format!("{about} needs either a `formula` or `summaryOperations`"));
            None
        }
    };
    let found: Problems = std::mem::replace(&mut draft.problems, before);
    draft.problems.append(if draft.lenient { found.into_warnings() } else { found.into_errors() });
    Some(Computed { object, def, source: source?, origin, declared })
}

fn rollup(
    draft: &mut Draft,
    object: ObjectId,
    summary: &SummaryDef,
    def: &FieldDef,
    about: &str,
) -> Option<String> {
    let origin = def.origin.key("summaryOperations");
    let child = draft.find_object(&summary.object, about, &origin.key("object"))?;
    let key = relations::foreign_key(draft, &child, object, summary.foreign_key.as_deref(), about, &origin)?;
    let measured = match (summary.function, &summary.field) {
        (Aggregate::Count, _) => quote_name(&child.name),
        (_, Some(field)) => {
            format!("{}.{}", quote_name(&child.name), quote_name(field))
        }
        _ => {
            draft.problems.error(&origin, format!("{about} needs the name of a `field` to measure"));
            return None;
        }
    };
    let function = format!("{:?}", summary.function).to_uppercase();
    Some(format!("{function}({measured} WHERE {} = _id)", quote_name(&key.name)))
}
