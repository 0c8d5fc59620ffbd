//! Measures an operation as if its fragments were expanded, without expanding them.

use std::collections::HashMap;

use apollo_compiler::Node;
use apollo_compiler::ast::{Argument, Definition, DirectiveList, Document, Selection, Value};

use crate::error::{Error, Result};
use crate::graphql::footprint::{Allowance, VALUE};
use crate::settings::Limits;

/// How deeply fields and fragments together may nest, whatever the settings: it bounds recursion.
pub(super) const MOST_NESTING: usize = 100;

/// Introspection has a bound of its own, which the standard query fits with room to spare.
const MOST_INTROSPECTION_FIELDS: usize = 1_000;

/// So many variables are allowed, however few fields are.
const LEAST_VARIABLES: usize = 1_000;

#[derive(Clone, Copy, Default)]
struct Size {
    fields: usize,
    depth: usize,
    introspection_fields: usize,
    nesting: usize,
    /// The values in arguments, and those of them that are variables.
    values: usize,
    variable_uses: usize,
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
    let (mut total, mut variables) = (Size::default(), 0);
    for operation in document.definitions.iter().filter_map(Definition::as_operation_definition) {
        for default in operation.variables.iter().filter_map(|variable| variable.default_value.as_ref()) {
            total.add(measurer.value(default, 1)?);
        }
        variables += operation.variables.len();
        total.add(measurer.arguments(&[], &operation.directives)?);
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
    // Validation looks for each use among all the variables.
    let most = limits.fields.max(LEAST_VARIABLES);
    if variables.max(total.variable_uses) > most {
        return Err(Error::limit(
            "fields",
            format_args!("The operation has over {most} variables, or uses of them"),
        ));
    }
    Allowance::new(limits).spend(total.values.saturating_mul(VALUE))
}

impl Size {
    fn add(&mut self, other: Self) {
        self.fields = self.fields.saturating_add(other.fields);
        self.introspection_fields = self.introspection_fields.saturating_add(other.introspection_fields);
        self.values = self.values.saturating_add(other.values);
        self.variable_uses = self.variable_uses.saturating_add(other.variable_uses);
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
        let (arguments, directives) = match selection {
            Selection::Field(field) => (field.arguments.as_slice(), &field.directives),
            Selection::InlineFragment(fragment) => (&[][..], &fragment.directives),
            Selection::FragmentSpread(spread) => (&[][..], &spread.directives),
        };
        let mut size = self.arguments(arguments, directives)?;
        size.add(match selection {
            Selection::Field(field) => {
                let inner = self.selections(&field.selection_set, above)?;
                let fields = inner.fields.saturating_add(1);
                match field.name.as_str() {
                    "__schema" | "__type" => {
                        Size { fields: 0, depth: 0, introspection_fields: fields, ..inner }
                    }
                    _ => Size { fields, depth: inner.depth + 1, ..inner },
                }
            }
            Selection::InlineFragment(fragment) => self.selections(&fragment.selection_set, above)?,
            Selection::FragmentSpread(spread) => self.fragment(&spread.fragment_name, above)?,
        });
        Ok(size)
    }

    /// A fragment that is missing, or that is met again inside itself, counts as nothing: validation names it.
    fn fragment(&mut self, name: &'a str, above: usize) -> Result<Size> {
        if let Some(selections) = self.fragments.remove(name) {
            let size = self.selections(selections, above)?;
            self.measured.insert(name, size);
        }
        Ok(self.measured.get(name).copied().unwrap_or_default())
    }

    fn arguments(&self, own: &[Node<Argument>], directives: &DirectiveList) -> Result<Size> {
        let all = own.iter().chain(directives.iter().flat_map(|directive| &directive.arguments));
        self.values(all.map(|argument| &argument.value), 1)
    }

    fn values<'v>(&self, values: impl Iterator<Item = &'v Node<Value>>, depth: usize) -> Result<Size> {
        let mut size = Size::default();
        for value in values {
            size.add(self.value(value, depth)?);
        }
        Ok(size)
    }

    fn value(&self, value: &Node<Value>, depth: usize) -> Result<Size> {
        let inner = match value.as_ref() {
            Value::List(items) => {
                check_container(self.limits, depth, items.len())?;
                self.values(items.iter(), depth + 1)?
            }
            Value::Object(entries) => {
                check_container(self.limits, depth, 0)?;
                self.values(entries.iter().map(|(_, item)| item), depth + 1)?
            }
            Value::Variable(_) => Size { variable_uses: 1, ..Size::default() },
            _ => Size::default(),
        };
        Ok(Size { values: inner.values + 1, ..inner })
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
