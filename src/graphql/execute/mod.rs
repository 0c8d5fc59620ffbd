//! Runs a plan in two passes. The first fetches, a level at a time, so that each field costs one resolver
//! call however many parents it has. The second walks what was fetched and writes the response's bytes.

mod aggregate;
mod cells;
mod connection;
mod fetch;
mod write;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(super) use cells::output;

use super::call::Call;
use super::footprint::Allowance;
use super::plan::{Selection, Step};
use super::response::Executed;
use crate::error::{Error, Result};
use crate::store::Rows;
use crate::value::{Json, JsonMap};

/// One run of a plan.
pub(super) struct Run<'a> {
    /// What resolver functions are called with, less their arguments and parents.
    pub context: Call<()>,
    variables: &'a JsonMap,
    /// For the copies of variables in arguments.
    allowance: Allowance,
    records: AtomicUsize,
}

/// All the objects at one place in the plan, with their fields resolved.
struct Level<'a> {
    steps: &'a [Step],
    /// Set when the objects are records: an object's index is then its row.
    rows: Option<Arc<Rows>>,
    /// One for each step.
    fetched: Vec<Result<Fetched<'a>>>,
}

/// One field's values for all the objects of a level. Empty if they are written from the rows or the plan.
#[derive(Default)]
pub(super) struct Fetched<'a> {
    items: Vec<Item>,
    levels: Vec<Level<'a>>,
}

#[derive(Clone, Default)]
enum Item {
    #[default]
    Null,
    Leaf(Json),
    List(Vec<Item>),
    /// An object of one of the field's levels.
    Object {
        level: usize,
        index: usize,
    },
    /// A list of consecutive objects of the field's only level.
    Objects(Range<usize>),
}

impl<'a> Run<'a> {
    pub fn new(context: Call<()>, variables: &'a JsonMap) -> Self {
        let allowance = Allowance::new(&context.session.settings.limits);
        Self { context, variables, allowance, records: AtomicUsize::new(0) }
    }

    /// Resolves the root's fields together. A subscription's event is `root`'s key for its field.
    pub async fn query(&self, selection: &Selection, root: Json) -> Executed {
        self.respond(self.objects(&selection.steps, vec![root]).await)
    }

    /// Resolves one field of a mutation, to the bottom of its selection.
    pub async fn root_field<'p>(&self, step: &'p Step) -> Result<Fetched<'p>> {
        self.on_objects(step, &[Json::Null]).await
    }

    /// The response to a mutation whose fields, up to the first that failed, gave `fetched`.
    pub fn mutation(&self, selection: &Selection, fetched: Vec<Result<Fetched<'_>>>) -> Executed {
        let executed = self.respond(Level { steps: &selection.steps, rows: None, fetched });
        if executed.errors.is_empty() { executed } else { Executed::failed(executed.errors) }
    }

    fn respond(&self, root: Level<'_>) -> Executed {
        write::respond(&root, &self.context.session.settings.limits)
    }

    fn arguments(&self, step: &Step) -> Result<JsonMap> {
        step.args.fill(self.variables, &self.allowance)
    }

    /// Counts fetched records against the limit. Writing counts them again, as often as each is shown.
    fn count(&self, records: usize) -> Result<()> {
        let limit = self.context.session.settings.limits.response_records;
        if self.records.fetch_add(records, Ordering::Relaxed) + records > limit {
            return Err(too_many_records(limit));
        }
        Ok(())
    }
}

fn too_many_records(limit: usize) -> Error {
    Error::limit("response_records", format_args!("The response would hold more than {limit} records"))
}
