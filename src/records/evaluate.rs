//! Evaluates expressions on a record in memory, with full rights in the tenant.

use super::Session;
use crate::error::Result;
use crate::formula::{Expr, Template};
use crate::metadata::Object;
use crate::value::{Json, Record, RecordId, Type, Value};

/// The record that an expression is about.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub object: &'a Object,
    pub record: &'a Record,
    /// The record before the write. None makes `ISNEW()` true.
    pub prior: Option<&'a Record>,
    pub host: Option<&'a dyn Host>,
}

impl<'a> Subject<'a> {
    pub fn new(object: &'a Object, record: &'a Record, prior: Option<&'a Record>) -> Self {
        Self { object, record, prior, host: None }
    }
}

/// What a workflow adds to the language.
#[async_trait::async_trait]
pub(crate) trait Host: Send + Sync {
    /// Calls a handler by its declared name. Arguments and result are in the form of `_values`.
    async fn call(&self, handler: &str, arguments: Vec<Json>) -> Result<Json>;

    fn env(&self, name: &str) -> Option<String>;

    fn submitter(&self) -> Option<RecordId>;
}

/// One segment of a rendered template.
#[derive(Debug)]
pub(crate) enum Piece<'a> {
    /// Written by the template's author.
    Text(&'a str),
    /// The value of this expression, which has its type and tells what it read.
    Value(Value, &'a Expr),
}

impl Session {
    pub async fn evaluate(&self, subject: Subject<'_>, expr: &Expr) -> Result<Value> {
        todo!()
    }

    /// Costs no statement unless other records are needed, and then one for all the expressions.
    pub async fn evaluate_all(&self, subject: Subject<'_>, exprs: &[&Expr]) -> Result<Vec<Value>> {
        todo!()
    }

    pub async fn render<'t>(&self, subject: Subject<'_>, template: &'t Template) -> Result<Vec<Piece<'t>>> {
        todo!()
    }
}
