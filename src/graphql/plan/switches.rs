//! Switches: the variables whose values shape a plan, so that an operation has a plan for each set of values.

use apollo_compiler::executable::Operation;
use apollo_compiler::{ExecutableDocument, Name};
use indexmap::IndexSet;

use crate::value::JsonMap;

/// The variables of `@skip` and `@include`, including those inside what is skipped this time.
pub(super) fn directive_variables(document: &ExecutableDocument, operation: &Operation) -> Vec<Name> {
    let mut sets = vec![&operation.selection_set];
    sets.extend(document.fragments.values().map(|fragment| &fragment.selection_set));
    let mut names = IndexSet::new();
    while let Some(set) = sets.pop() {
        for selection in &set.selections {
            let arguments = selection.directives().iter().flat_map(|directive| &directive.arguments);
            names.extend(arguments.filter_map(|argument| argument.value.as_variable()).cloned());
            sets.extend(selection.as_field().map(|field| &field.selection_set));
            sets.extend(selection.as_inline_fragment().map(|fragment| &fragment.selection_set));
        }
    }
    names.into_iter().collect()
}

/// The values of `switches`, as text that tells one plan of an operation from another.
pub(super) fn switch_values(switches: &[Name], variables: &JsonMap) -> String {
    switches
        .iter()
        .map(|name| variables.get(name.as_str()).map_or("-,".into(), |value| format!("{value},")))
        .collect()
}
