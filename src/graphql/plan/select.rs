//! Turns an operation's selections into steps.

use std::sync::Arc;

use apollo_compiler::Name;
use apollo_compiler::ast::OperationType;
use apollo_compiler::executable::{self, SelectionSet};
use apollo_compiler::response::JsonMap as ResponseMap;
use async_graphql::Pos;

use super::collect::Source;
use super::introspection::introspect;
use super::{Arguments, Cell, Children, Fetch, Selection, Step, Work, invalid};
use crate::access::Shape;
use crate::error::{Error, Result};
use crate::graphql::footprint::Allowance;
use crate::graphql::schema::Resolver;
use crate::metadata::Object;
use crate::settings::Settings;

/// A field on an interface becomes a step for each object, so steps may outnumber fields by this much.
const STEPS_PER_FIELD: usize = 10;
const STEP_BYTES: usize = 400;
/// This many of the attributes in `_values` count as a step.
const VALUES_PER_STEP: usize = 16;

pub(super) struct Planner<'a> {
    source: Source<'a>,
    shape: &'a Shape,
    settings: &'a Settings,
    line_starts: Vec<usize>,
    /// The answers to the operation's introspection fields, once the first is met.
    introspected: Option<ResponseMap>,
    steps: usize,
    answer_bytes: usize,
    literals: Allowance,
}

impl<'a> Planner<'a> {
    /// `query` is the text of the source's document.
    pub fn new(source: Source<'a>, shape: &'a Shape, settings: &'a Settings, query: &str) -> Self {
        Self {
            source,
            shape,
            settings,
            line_starts: query.match_indices('\n').map(|(at, _)| at + 1).collect(),
            introspected: None,
            steps: 0,
            answer_bytes: 0,
            literals: Allowance::new(&settings.limits),
        }
    }

    pub fn root(&mut self) -> Result<Selection> {
        let operation = self.source.operation;
        self.selection(operation.object_type(), &[&operation.selection_set], None)
    }

    pub fn has_introspected(&self) -> bool {
        self.introspected.is_some()
    }

    /// Roughly the memory of what it has planned.
    pub fn bytes(&self) -> usize {
        self.steps * STEP_BYTES + self.answer_bytes + self.literals.spent()
    }

    /// `fetch` gathers the columns of the records that this selection is on, or is on the way to.
    fn selection(
        &mut self,
        ty: &Name,
        sets: &[&'a SelectionSet],
        mut fetch: Option<&mut Fetch>,
    ) -> Result<Selection> {
        let grouped = self.source.fields(ty, sets)?;
        self.steps += grouped.len().max(1);
        if self.steps > self.settings.limits.fields.max(1_000).saturating_mul(STEPS_PER_FIELD) {
            return Err(Error::limit(
                "fields",
                "The operation selects too many fields across its possible types",
            ));
        }
        let steps = grouped.values().map(|fields| self.step(ty, fields, fetch.as_deref_mut()));
        Ok(Selection { steps: steps.collect::<Result<_>>()? })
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
                let resolver = self.source.api.resolver(parent, &field.name);
                let resolver = resolver
                    .ok_or_else(|| Error::internal(format!("{parent}.{} has no resolver", field.name)))?;
                let sets: Vec<_> = fields.iter().map(|field| &field.selection_set).collect();
                step.args = Arguments::compile(&self.source.api.schema, field);
                self.literals.spend(step.args.footprint())?;
                step.work = match fetch.as_deref_mut() {
                    Some(fetch) => fetch.work(resolver, self.shape),
                    None => Work::Resolve(resolver.clone()),
                };
                if let Work::Cell(Cell::Values(fields)) = &step.work {
                    self.steps += fields.len() / VALUES_PER_STEP;
                }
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
        if !self.settings.introspection || self.source.operation.operation_type != OperationType::Query {
            return Err(invalid("Introspection is turned off."));
        }
        let answers = match &mut self.introspected {
            Some(answers) => answers,
            none => none.insert(introspect(self.source)?),
        };
        let json = serde_json::to_vec(&answers.get(key.as_str())).map_err(Error::internal)?;
        self.answer_bytes += json.len();
        Ok(json)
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
        let records: Vec<_> =
            self.source.api.records.iter().filter(|(record, _)| self.source.is_a(record, ty)).collect();
        if records.is_empty() && self.source.api.schema.get_object(ty).is_some() {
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
