//! The specification's CollectFields: which fields apply to a type, once fragments and directives are resolved.

use std::collections::HashSet;

use apollo_compiler::ast::{DirectiveList, Value};
use apollo_compiler::executable::{self, Operation, SelectionSet};
use apollo_compiler::validation::Valid;
use apollo_compiler::{ExecutableDocument, Name};
use indexmap::IndexMap;

use crate::error::{Error, Result};
use crate::graphql::schema::Api;
use crate::value::JsonMap;

/// What a plan is made from.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub api: &'a Api,
    pub document: &'a Valid<ExecutableDocument>,
    pub operation: &'a Operation,
    pub variables: &'a JsonMap,
}

/// The fields that share each response key.
type Grouped<'a> = IndexMap<&'a Name, Vec<&'a executable::Field>>;

impl<'a> Source<'a> {
    pub fn fields(&self, ty: &Name, sets: &[&'a SelectionSet]) -> Result<Grouped<'a>> {
        let (mut grouped, mut visited) = (Grouped::new(), HashSet::new());
        for set in sets {
            self.collect(ty, set, &mut grouped, &mut visited)?;
        }
        Ok(grouped)
    }

    fn collect(
        &self,
        ty: &Name,
        set: &'a SelectionSet,
        grouped: &mut Grouped<'a>,
        visited: &mut HashSet<&'a Name>,
    ) -> Result<()> {
        for selection in &set.selections {
            if !self.is_included(selection.directives())? {
                continue;
            }
            let inner = match selection {
                executable::Selection::Field(field) => {
                    grouped.entry(field.response_key()).or_default().push(field);
                    None
                }
                executable::Selection::InlineFragment(fragment) => Some(&fragment.selection_set),
                executable::Selection::FragmentSpread(spread) => {
                    let fragment = self.document.fragments.get(&spread.fragment_name);
                    fragment.filter(|_| visited.insert(&spread.fragment_name)).map(|f| &f.selection_set)
                }
            };
            if let Some(inner) = inner.filter(|inner| self.is_a(ty, &inner.ty)) {
                self.collect(ty, inner, grouped, visited)?;
            }
        }
        Ok(())
    }

    pub fn is_a(&self, concrete: &Name, ty: &Name) -> bool {
        concrete == ty || self.api.schema.is_subtype(ty, concrete)
    }

    fn is_included(&self, directives: &DirectiveList) -> Result<bool> {
        let condition = |name| match directives
            .get(name)
            .and_then(|d| d.specified_argument_by_name("if"))
            .map(AsRef::as_ref)
        {
            Some(Value::Variable(variable)) => {
                match self.variables.get(variable.as_str()).and_then(|v| v.as_bool()) {
                    None => {
                        Err(Error::bad_input(format!("Variable \"${variable}\" cannot be null in @{name}")))
                    }
                    flag => Ok(flag),
                }
            }
            literal => Ok(literal.and_then(Value::to_bool)),
        };
        Ok(condition("skip")? != Some(true) && condition("include")? != Some(false))
    }
}
