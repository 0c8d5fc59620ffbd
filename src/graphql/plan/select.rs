//! Turns an operation's selections into steps.

use std::collections::HashSet;
use std::sync::Arc;

use apollo_compiler::ast::{self, DirectiveList, OperationType, Value};
use apollo_compiler::executable::{self, Operation, SelectionSet};
use apollo_compiler::response::JsonMap as ResponseMap;
use apollo_compiler::validation::Valid;
use apollo_compiler::{ExecutableDocument, Name};
use async_graphql::Pos;
use indexmap::{IndexMap, IndexSet};

use super::introspection::introspect;
use super::validate::validate;
use super::{
    Arguments, Cell, Children, Fetch, Plan, Prepared, Selection, Step, Variables, Work, switch_values,
};
use crate::access::Shape;
use crate::error::{Error, ErrorCode, Result};
use crate::graphql::Request;
use crate::graphql::response::Refusal;
use crate::graphql::schema::{Api, Effect, Resolver};
use crate::metadata::{Action, Field, Object};
use crate::settings::Settings;
use crate::store::Column;
use crate::value::{FieldId, JsonMap};

/// A field on an interface becomes a step for each object, so steps may outnumber fields by this much.
const STEPS_PER_FIELD: usize = 10;
const STEP_BYTES: usize = 400;

pub(super) fn plan(
    api: &Api,
    shape: &Shape,
    settings: &Settings,
    document: &ast::Document,
    request: &Request,
) -> Result<Prepared, Refusal> {
    let document = validate(&api.schema, document, settings.introspection)?;
    let operation = document.operations.get(request.operation_name.as_deref());
    let operation = operation.map_err(|error| Error::bad_input(error.message().to_string()))?;
    let declared = Variables::new(&api.schema, operation);
    let variables = declared.coerce(&request.variables, &settings.limits)?;
    let mut planner = Planner {
        api,
        shape,
        settings,
        document: &document,
        operation,
        variables: &variables,
        line_starts: request.query.match_indices('\n').map(|(at, _)| at + 1).collect(),
        introspected: None,
        steps: 0,
        bytes: declared.bytes() + 4 * request.query.len(),
    };
    let root = planner.selection(operation.object_type(), &[&operation.selection_set], None)?;
    let switches = match planner.introspected {
        Some(_) => operation.variables.iter().map(|variable| variable.name.clone()).collect(),
        None => directive_variables(&document, operation),
    };
    let planned_for = switch_values(&switches, &variables);
    let (kind, bytes) = (operation.operation_type, planner.bytes + planner.steps * STEP_BYTES);
    let plan = Plan {
        kind,
        effect: effect(&root)?,
        root,
        variables: declared,
        switches: (switches, planned_for),
        bytes,
    };
    Ok(Prepared { plan: Arc::new(plan), variables })
}

fn effect(root: &Selection) -> Result<Effect> {
    let effects = root.steps.iter().filter_map(|step| match &step.work {
        Work::Resolve(Resolver::Function(_, effect)) => Some((*effect, &step.name)),
        _ => None,
    });
    let others = root.steps.iter().filter(|step| step.name != "__typename").count() > 1;
    match effects.max_by_key(|(effect, _)| *effect) {
        Some((Effect::Standalone, name)) if others => Err(invalid(format!(
            "\"{name}\" runs outside a transaction, so it must be the operation's only field."
        ))),
        most => Ok(most.map(|(effect, _)| effect).unwrap_or_default()),
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorCode::GraphqlValidationFailed, message)
}

/// The variables of `@skip` and `@include`, including those inside what is skipped this time.
fn directive_variables(document: &ExecutableDocument, operation: &Operation) -> Vec<Name> {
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

struct Planner<'a> {
    api: &'a Api,
    shape: &'a Shape,
    settings: &'a Settings,
    document: &'a Valid<ExecutableDocument>,
    operation: &'a Operation,
    variables: &'a JsonMap,
    line_starts: Vec<usize>,
    introspected: Option<ResponseMap>,
    steps: usize,
    bytes: usize,
}

/// The fields that share each response key.
type Grouped<'a> = IndexMap<&'a Name, Vec<&'a executable::Field>>;

impl<'a> Planner<'a> {
    /// `fetch` gathers the columns of the records that this selection is on, or is on the way to.
    fn selection(
        &mut self,
        ty: &Name,
        sets: &[&'a SelectionSet],
        mut fetch: Option<&mut Fetch>,
    ) -> Result<Selection> {
        let mut grouped = Grouped::new();
        let mut visited = HashSet::new();
        for set in sets {
            self.collect(ty, set, &mut grouped, &mut visited)?;
        }
        self.steps += grouped.len().max(1);
        if self.steps > STEPS_PER_FIELD * self.settings.limits.fields.max(1_000) {
            return Err(Error::limit(
                "fields",
                "The operation selects too many fields across its possible types",
            ));
        }
        let steps = grouped.values().map(|fields| self.step(ty, fields, fetch.as_deref_mut()));
        Ok(Selection { steps: steps.collect::<Result<_>>()? })
    }

    /// The specification's CollectFields.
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

    fn is_a(&self, concrete: &Name, ty: &Name) -> bool {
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

    fn step(
        &mut self,
        parent: &Name,
        fields: &[&'a executable::Field],
        mut fetch: Option<&mut Fetch>,
    ) -> Result<Step> {
        let field = fields.first().ok_or_else(|| Error::internal("a response key with no field"))?;
        let mut step = Step {
            key: field.response_key().clone(),
            name: field.name.clone(),
            ty: field.ty().clone(),
            position: field.response_key().location().map(|span| self.position(span.offset())),
            args: Arguments::default(),
            work: Work::Constant(format!("\"{parent}\"").into_bytes()),
            children: Children::Leaf,
        };
        match field.name.as_str() {
            "__typename" => {}
            "__schema" | "__type" => step.work = Work::Constant(self.introspection(&step.key)?),
            _ => {
                let resolver = self.api.resolver(parent, &field.name);
                let resolver = resolver
                    .ok_or_else(|| Error::internal(format!("{parent}.{} has no resolver", field.name)))?;
                let sets: Vec<_> = fields.iter().map(|field| &field.selection_set).collect();
                step.args = Arguments::compile(&self.api.schema, field);
                step.work = self.work(resolver, fetch.as_deref_mut())?;
                step.children = self.children(resolver, field.ty().inner_named_type(), &sets, fetch)?;
            }
        }
        Ok(step)
    }

    fn position(&self, offset: usize) -> Pos {
        let above = self.line_starts.partition_point(|start| *start <= offset);
        let start = above.checked_sub(1).and_then(|line| self.line_starts.get(line)).unwrap_or(&0);
        Pos { line: above + 1, column: offset - start + 1 }
    }

    fn introspection(&mut self, key: &Name) -> Result<Vec<u8>> {
        if !self.settings.introspection || self.operation.operation_type != OperationType::Query {
            return Err(invalid("Introspection is turned off."));
        }
        let answers = match &mut self.introspected {
            Some(answers) => answers,
            none => none.insert(introspect(&self.api.schema, self.document, self.operation, self.variables)?),
        };
        let json = serde_json::to_vec(&answers.get(key.as_str())).map_err(Error::internal)?;
        self.bytes += json.len();
        Ok(json)
    }

    fn work(&mut self, resolver: &Resolver, fetch: Option<&mut Fetch>) -> Result<Work> {
        let Some(fetch) = fetch else { return Ok(Work::Resolve(resolver.clone())) };
        let object = fetch.object.clone();
        let readable = |field: &&Arc<Field>| self.shape.allows_field(object.id, field.id, Action::Read);
        Ok(Work::Cell(match resolver {
            Resolver::Field(field) => Cell::Field(field.clone(), fetch.column(Column::Field(field.id))),
            Resolver::Version => Cell::Version(fetch.column(Column::Version)),
            Resolver::Can => Cell::Can {
                update: fetch.column(Column::Can(Action::Update)),
                delete: fetch.column(Column::Can(Action::Delete)),
            },
            Resolver::Label => Cell::Label(fetch.label(self.shape)),
            Resolver::Values => {
                self.steps += object.fields.len() / 16;
                Cell::Values(fetch.fields(object.fields.values().filter(readable)))
            }
            Resolver::Lookup(field) => return Ok(Work::Lookup(fetch.column(Column::Field(field.id)))),
            other => return Ok(Work::Resolve(other.clone())),
        }))
    }

    fn children(
        &mut self,
        resolver: &Resolver,
        ty: &Name,
        sets: &[&'a SelectionSet],
        fetch: Option<&mut Fetch>,
    ) -> Result<Children> {
        match resolver {
            _ if sets.iter().all(|set| set.is_empty()) => return Ok(Children::Leaf),
            Resolver::Connection(object, _) => return self.fetch(object, ty, sets).map(Children::Connection),
            Resolver::Nodes | Resolver::Edges | Resolver::Node => {
                return self.selection(ty, sets, fetch).map(Children::Object);
            }
            _ => {}
        }
        let records: Vec<_> = self.api.records.iter().filter(|(record, _)| self.is_a(record, ty)).collect();
        if records.is_empty() && self.api.schema.get_object(ty).is_some() {
            return self.selection(ty, sets, None).map(Children::Object);
        }
        let fetches = records.into_iter().map(|(record, object)| self.fetch(object, record, sets));
        fetches.collect::<Result<_>>().map(Children::Records)
    }

    fn fetch(&mut self, object: &Arc<Object>, ty: &Name, sets: &[&'a SelectionSet]) -> Result<Fetch> {
        let mut fetch =
            Fetch { object: object.clone(), columns: Vec::new(), selection: Selection::default() };
        fetch.selection = self.selection(ty, sets, Some(&mut fetch))?;
        Ok(fetch)
    }
}

impl Fetch {
    /// Where `column` is in the result, adding it if it is new. The id is always first.
    pub(super) fn column(&mut self, column: Column) -> usize {
        if column == Column::Field(FieldId::ID) {
            return 0;
        }
        let known = self.columns.iter().position(|known| *known == column);
        1 + known.unwrap_or_else(|| {
            self.columns.push(column);
            self.columns.len() - 1
        })
    }

    fn fields<'a>(&mut self, fields: impl Iterator<Item = &'a Arc<Field>>) -> Vec<(Arc<Field>, usize)> {
        fields.map(|field| (field.clone(), self.column(Column::Field(field.id)))).collect()
    }
}
