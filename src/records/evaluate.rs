//! Evaluates expressions on a record in memory, with full rights in the tenant.

use super::Session;
use crate::error::{Error, Result};
use crate::formula::{Actor, Expr, Inputs, Kind, Segment, Stop, Template};
use crate::metadata::Object;
use crate::store;
use crate::value::{Json, Record, RecordId, Type, Value, round};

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

    fn approver(&self) -> Option<RecordId>;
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
        Ok(self.evaluate_all(subject, &[expr]).await?.pop().unwrap_or_default())
    }

    /// Costs no statement unless other records are needed, and then one for all the expressions.
    pub async fn evaluate_all(&self, subject: Subject<'_>, exprs: &[&Expr]) -> Result<Vec<Value>> {
        let mut known = subject.host.map(|host| given(host, exprs)).unwrap_or_default();
        let mut values = Vec::with_capacity(exprs.len());
        let mut remaining = exprs;
        while let [expr, rest @ ..] = remaining {
            let inputs = Inputs {
                record: Some(subject.record),
                prior: subject.prior,
                known: &known,
                ..self.caller.inputs()
            };
            let needed = match inputs.evaluate(expr) {
                Ok(value) => {
                    values.push(value);
                    remaining = rest;
                    continue;
                }
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::Needs(needed)) => needed,
            };
            if let (Kind::Handler(handler, arguments), Some(host)) = (&needed.kind, subject.host) {
                let given = inputs.each(arguments).unwrap_or_default();
                let given =
                    given.iter().zip(arguments).map(|(value, expr)| value.to_json(&expr.ty)).collect();
                let result = returned(&host.call(handler, given).await?, &needed.ty);
                known.push((
                    needed,
                    result.map_err(|error| error.at(format_args!("the result of {handler}")))?,
                ));
            } else {
                let nodes = outermost(remaining, &is_remote);
                if !nodes.contains(&needed) {
                    return Err(Error::internal("an expression was evaluated without a workflow's values"));
                }
                let (caller, Subject { object, record, .. }) = (self.caller.elevated(), subject);
                let fetched =
                    store::evaluate::values(&self.conn, &caller, object, record, inputs, &nodes).await?;
                known.extend(nodes.into_iter().zip(fetched));
            }
        }
        Ok(values)
    }

    pub async fn render<'t>(&self, subject: Subject<'_>, template: &'t Template) -> Result<Vec<Piece<'t>>> {
        let exprs: Vec<&Expr> = template.expressions().collect();
        let mut values = self.evaluate_all(subject, &exprs).await?.into_iter();
        let pieces = template.segments.iter().map(|segment| match segment {
            Segment::Text(text) => Piece::Text(text),
            Segment::Value(expr) => Piece::Value(values.next().unwrap_or_default(), expr),
        });
        Ok(pieces.collect())
    }
}

/// The values that a workflow supplies without being asked.
fn given<'e>(host: &dyn Host, exprs: &[&'e Expr]) -> Vec<(&'e Expr, Value)> {
    let value = |node: &Expr| match &node.kind {
        Kind::Env(name) => Some(host.env(name).map_or(Value::Null, Value::Text)),
        Kind::Actor(Actor::Submitter) => Some(host.submitter().map_or(Value::Null, Value::Id)),
        Kind::Actor(Actor::Approver) => Some(host.approver().map_or(Value::Null, Value::Id)),
        _ => None,
    };
    let nodes = outermost(exprs, &|node| value(node).is_some());
    nodes.into_iter().filter_map(|node| Some((node, value(node)?))).collect()
}

/// Whether a node reads other records.
fn is_remote(node: &Expr) -> bool {
    let queries = |node: &Expr| matches!(node.kind, Kind::Follow(..) | Kind::Rollup(_));
    queries(node) || node.formula().is_some_and(|formula| formula.contains(&queries))
}

/// The distinct nodes that pass `test` and are not inside another that does.
fn outermost<'e>(exprs: &[&'e Expr], test: &dyn Fn(&Expr) -> bool) -> Vec<&'e Expr> {
    let (mut found, mut unseen) = (Vec::new(), exprs.to_vec());
    while let Some(node) = unseen.pop() {
        if !test(node) {
            unseen.extend(node.children());
        } else if !found.contains(&node) {
            found.push(node);
        }
    }
    found
}

/// A handler's result as the type that its place in the expression asks for.
fn returned(result: &Json, ty: &Type) -> Result<Value> {
    match (Value::from_json(result, ty), ty) {
        (Ok(Value::Decimal(number)), Type::Decimal { scale }) => Ok(Value::Decimal(round(number, *scale))),
        (Err(_), Type::Text) if result.is_number() || result.is_boolean() => {
            Ok(Value::Text(result.to_string()))
        }
        (value, _) => value,
    }
}
