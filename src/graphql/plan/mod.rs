//! Compiles an operation, once for each shape, into a plan: fragments inlined, fields merged, and only the
//! selected columns read. Planning does no I/O.

mod arguments;
mod cache;
mod collect;
mod columns;
mod compile;
mod introspection;
mod label;
mod parse;
mod select;
mod size;
mod switches;
mod validate;
mod variables;

use std::sync::Arc;

use apollo_compiler::Name;
use apollo_compiler::ast::{OperationType, Type};
use async_graphql::Pos;

pub(super) use arguments::Arguments;
pub(super) use cache::{Plans, Prepared};
use compile::compile;
pub(super) use label::Label;
use switches::switch_values;
use variables::Variables;

use super::schema::{Effect, Resolver};
use crate::error::{Error, ErrorCode};
use crate::metadata::{Field, Object};
use crate::store::Column;

pub(super) struct Plan {
    pub kind: OperationType,
    /// The most that any root field needs.
    pub effect: Effect,
    pub root: Selection,
    variables: Variables,
    /// The variables whose values shaped the plan, as those of `@include` do, and the values they had.
    switches: (Vec<Name>, String),
    /// Roughly its memory.
    bytes: usize,
}

/// The fields to resolve on one concrete type, in the order of the response.
#[derive(Default)]
pub(super) struct Selection {
    pub steps: Vec<Step>,
}

pub(super) struct Step {
    /// The response key.
    pub key: Name,
    pub name: Name,
    pub ty: Type,
    pub position: Option<Pos>,
    pub args: Arguments,
    pub work: Work,
    pub children: Children,
}

/// A field's resolver, with the result columns that it reads.
pub(super) enum Work {
    /// JSON that is known while planning: `__typename` and introspection.
    Constant(Vec<u8>),
    /// Written straight from the record's row.
    Cell(Cell),
    /// The column that holds the lookup's id.
    Lookup(usize),
    Resolve(Resolver),
}

pub(super) enum Cell {
    Field(Arc<Field>, usize),
    Version(usize),
    Label(Label),
    Values(Vec<(Arc<Field>, usize)>),
    Can { update: usize, delete: usize },
}

/// What is selected from a field's value.
pub(super) enum Children {
    Leaf,
    /// An object that is no record; or, below a connection, the records of its page.
    Object(Selection),
    /// One fetch for each object that the value can be a record of.
    Records(Vec<Fetch>),
    /// The selection is the connection's, and the columns serve all its `nodes` and `edges`.
    Connection(Fetch),
}

pub(super) struct Fetch {
    pub object: Arc<Object>,
    pub columns: Vec<Column>,
    pub selection: Selection,
}

impl Children {
    /// The steps of an object's selection; none for anything else.
    pub fn steps(&self) -> &[Step] {
        match self {
            Self::Object(selection) => &selection.steps,
            Self::Leaf | Self::Records(_) | Self::Connection(_) => &[],
        }
    }
}

impl Step {
    /// What it needs of its operation's transaction, as a root field.
    pub fn effect(&self) -> Effect {
        match self.work {
            Work::Resolve(Resolver::Function(_, effect)) => effect,
            _ => Effect::default(),
        }
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorCode::GraphqlValidationFailed, message)
}
