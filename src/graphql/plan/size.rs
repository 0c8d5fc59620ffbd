//! Measures an operation as if its fragments were expanded, without expanding them.

use std::collections::HashMap;

use apollo_compiler::Node;
use apollo_compiler::ast::{Definition, DirectiveList, Document, Selection, Value};

use crate::error::{Error, Result};
use crate::settings::Limits;

/// How deeply fields and fragments together may nest, whatever the settings: it bounds recursion.
pub(super) const MOST_NESTING: usize = 100;

/// Introspection has a bound of its own, which the standard query fits with room to spare.
const MOST_INTROSPECTION_FIELDS: usize = 1_000;

#[derive(Clone, Copy, Default)]
struct Size {
    fields: usize,
    depth: usize,
    introspection_fields: usize,
    nesting: usize,
}

struct Measurer<'a> {
    limits: &'a Limits,
    fragments: HashMap<&'a str, &'a [Selection]>,
    measured: HashMap<&'a str, Size>,
}

pub(super) fn check(document: &Document, limits: &Limits) -> Result<()> {
    let fragments = document.definitions.iter().filter_map(Definition::as_fragment_definition);
    let fragments = fragments.map(|fragment| (fragment.name.as_str(), fragment.selection_set.as_slice()));
    let mut measurer = Measurer { limits, fragments: fragments.collect(), measured: HashMap::new() };
    // Validation visits every operation of the document, so they share the allowance.
    let mut total = Size::default();
    for operation in document.definitions.iter().filter_map(Definition::as_operation_definition) {
        for default in operation.variables.iter().filter_map(|variable| variable.default_value.as_ref()) {
            measurer.value(default, 1)?;
        }
        total.add(measurer.selections(&operation.selection_set, 0)?);
    }
    if total.depth > limits.selection_depth {
        let message = format!("Selections nest {} deep; the most is {}", total.depth, limits.selection_depth);
        return Err(Error::limit("selection_depth", message));
    }
    if total.fields > limits.fields || total.introspection_fields > MOST_INTROSPECTION_FIELDS {
        return Err(Error::limit(
            "fields",
            "The operation selects too many fields once its fragments are expanded",
        ));
    }
    Ok(())
}

impl Size {
    fn add(&mut self, other: Self) {
        self.fields = self.fields.saturating_add(other.fields);
        self.introspection_fields = self.introspection_fields.saturating_add(other.introspection_fields);
        self.depth = self.depth.max(other.depth);
        self.nesting = self.nesting.max(other.nesting);
    }
}

impl<'a> Measurer<'a> {
    fn selections(&mut self, selections: &'a [Selection], above: usize) -> Result<Size> {
        let mut size = Size::default();
        for selection in selections {
            if above <= MOST_NESTING {
                size.add(self.selection(selection, above + 1)?);
            }
            if above + size.nesting > MOST_NESTING {
                return Err(Error::limit(
                    "selection_depth",
                    "Selections and fragments are nested too deeply",
                ));
            }
        }
        Ok(Size { nesting: size.nesting + 1, ..size })
    }

    fn selection(&mut self, selection: &'a Selection, above: usize) -> Result<Size> {
        match selection {
            Selection::Field(field) => {
                self.directives(&field.directives)?;
                field.arguments.iter().try_for_each(|argument| self.value(&argument.value, 1))?;
                let inner = self.selections(&field.selection_set, above)?;
                let fields = inner.fields.saturating_add(1);
                Ok(match field.name.as_str() {
                    "__schema" | "__type" => {
                        Size { fields: 0, depth: 0, introspection_fields: fields, ..inner }
                    }
                    _ => Size { fields, depth: inner.depth + 1, ..inner },
                })
            }
            Selection::InlineFragment(fragment) => {
                self.directives(&fragment.directives)?;
                self.selections(&fragment.selection_set, above)
            }
            Selection::FragmentSpread(spread) => {
                self.directives(&spread.directives)?;
                self.fragment(&spread.fragment_name, above)
            }
        }
    }

    /// A fragment that is missing, or that is met again inside itself, counts as nothing: validation names it.
    fn fragment(&mut self, name: &'a str, above: usize) -> Result<Size> {
        if let Some(selections) = self.fragments.remove(name) {
            let size = self.selections(selections, above)?;
            self.measured.insert(name, size);
        }
        Ok(self.measured.get(name).copied().unwrap_or_default())
    }

    fn directives(&self, directives: &DirectiveList) -> Result<()> {
        let mut arguments = directives.iter().flat_map(|directive| &directive.arguments);
        arguments.try_for_each(|argument| self.value(&argument.value, 1))
    }

    fn value(&self, value: &Node<Value>, depth: usize) -> Result<()> {
        match value.as_ref() {
            Value::List(items) => {
                check_container(self.limits, depth, items.len())?;
                items.iter().try_for_each(|item| self.value(item, depth + 1))
            }
            Value::Object(entries) => {
                check_container(self.limits, depth, 0)?;
                entries.iter().try_for_each(|(_, item)| self.value(item, depth + 1))
            }
            _ => Ok(()),
        }
    }
}

/// Applies the limits to one list or object of an input value, `depth` being 1 for the outermost.
/// An object has no `items`.
pub(super) fn check_container(limits: &Limits, depth: usize, items: usize) -> Result<()> {
    if depth > limits.value_depth {
        return Err(Error::limit(
            "value_depth",
            format_args!("A value nests more than {} deep", limits.value_depth),
        ));
    }
    if items > limits.list_items {
        return Err(Error::limit(
            "list_items",
            format_args!("A list has {items} items; the most is {}", limits.list_items),
        ));
    }
    Ok(())
}

/// For text too deep to parse: whether it seems to nest past `depth` inside some parentheses.
pub(super) fn nests_in_arguments(query: &str, depth: usize) -> bool {
    let opened = |arguments: &str| arguments.matches(['{', '[']).count();
    query
        .split('(')
        .skip(1)
        .filter_map(|rest| rest.split([')', '}', ']']).next())
        .any(|start| opened(start) > depth)
}
