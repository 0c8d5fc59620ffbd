//! Evaluates an expression in memory. It does no I/O: it stops and says what it needs.

use std::cmp::Ordering;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::{Actor, Comparison, Expr, FieldRef, Kind};
use crate::error::Error;
use crate::value::{Record, RecordId, Type, Value, round};

/// What evaluation has to go on.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    /// Without a record, only what is the same for every record has a value.
    pub record: Option<&'a Record>,
    pub prior: Option<&'a Record>,
    pub now: Timestamp,
    pub zone: &'a TimeZone,
    pub user: Option<RecordId>,
    /// The values of nodes that were needed earlier.
    pub known: &'a [(&'a Expr, Value)],
}

/// Why evaluation gave no value.
#[derive(Debug)]
pub(crate) enum Stop<'e> {
    Failed(Error),
    /// This node's value must come from outside. A handler's arguments can be evaluated by now.
    Needs(&'e Expr),
}

type Outcome<'e, T = Value> = Result<T, Stop<'e>>;

impl Inputs<'_> {
    pub fn evaluate<'e>(&self, expr: &'e Expr) -> Outcome<'e> {
        match &expr.kind {
            Kind::Literal(value) => Ok(value.clone()),
            Kind::Apply(op, arguments) => {
                op.apply(&self.each(arguments)?, &expr.ty, self.zone).map_err(Stop::Failed)
            }
            Kind::And(items) => self.logic(items, false),
            Kind::Or(items) => self.logic(items, true),
            Kind::Case(arms, otherwise) => self.case(arms, otherwise),
            Kind::Coalesce(items) => self.coalesce(items),
            Kind::Compare(comparison, left, right) => self.compare(*comparison, left, right),
            Kind::In(operand, _) | Kind::Regex(operand, _) | Kind::Map(operand, _) => {
                self.unary(expr, operand)
            }
            Kind::IsNull(operand) | Kind::Not(operand) => self.unary(expr, operand),
            _ => self.input(expr),
        }
    }

    pub fn each<'e>(&self, exprs: &'e [Expr]) -> Outcome<'e, Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.evaluate(expr)?);
        }
        Ok(values)
    }

    fn input<'e>(&self, expr: &'e Expr) -> Outcome<'e> {
        if let Some((_, value)) = self.known.iter().find(|(known, _)| *known == expr) {
            return Ok(value.clone());
        }
        match (&expr.kind, self.record) {
            (Kind::Now, _) => Ok(Value::DateTime(self.now)),
            (Kind::Actor(Actor::CurrentUser), _) => Ok(self.user.map_or(Value::Null, Value::Id)),
            (Kind::IsNew, Some(_)) => Ok(Value::Bool(self.prior.is_none())),
            (Kind::Field { level: 0, field }, Some(record)) => self.field(expr, field, record),
            (Kind::Prior(field), Some(_)) => {
                self.prior.map_or(Ok(Value::Null), |prior| self.field(expr, field, prior))
            }
            (Kind::Follow(id, _), _) if matches!(self.evaluate(id), Ok(Value::Null)) => Ok(Value::Null),
            (Kind::Handler(_, arguments), _) => self.each(arguments).and(Err(Stop::Needs(expr))),
            _ => Err(Stop::Needs(expr)),
        }
    }

    fn field<'e>(&self, expr: &'e Expr, field: &'e FieldRef, record: &Record) -> Outcome<'e> {
        let Some(formula) = &field.formula else {
            return Ok(match (record.get(field.id), &expr.ty) {
                (Value::Decimal(number), Type::Decimal { scale }) => Value::Decimal(round(*number, *scale)),
                (value, _) => value.clone(),
            });
        };
        match (Inputs { record: Some(record), known: &[], ..*self }).evaluate(formula) {
            Err(Stop::Needs(_)) => Err(Stop::Needs(expr)),
            outcome => outcome,
        }
    }

    /// `decisive` settles the result: true for OR, false for AND.
    fn logic<'e>(&self, items: &'e [Expr], decisive: bool) -> Outcome<'e> {
        let mut result = Value::Bool(!decisive);
        for item in items {
            match self.evaluate(item)? {
                Value::Bool(flag) if flag == decisive => return Ok(Value::Bool(decisive)),
                Value::Bool(_) => {}
                _ => result = Value::Null,
            }
        }
        Ok(result)
    }

    fn case<'e>(&self, arms: &'e [(Expr, Expr)], otherwise: &'e Expr) -> Outcome<'e> {
        for (when, then) in arms {
            if self.evaluate(when)? == Value::Bool(true) {
                return self.evaluate(then);
            }
        }
        self.evaluate(otherwise)
    }

    fn coalesce<'e>(&self, items: &'e [Expr]) -> Outcome<'e> {
        for item in items {
            let value = self.evaluate(item)?;
            if !value.is_null() {
                return Ok(value);
            }
        }
        Ok(Value::Null)
    }

    fn compare<'e>(&self, comparison: Comparison, left: &'e Expr, right: &'e Expr) -> Outcome<'e> {
        let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
        let ordered = |test: fn(Ordering) -> bool| left.order(&right).map(test);
        let result = match comparison {
            Comparison::Equal => Some(left == right),
            Comparison::Matches => (!right.is_null()).then(|| left == right),
            Comparison::Less => ordered(Ordering::is_lt),
            Comparison::LessOrEqual => ordered(Ordering::is_le),
            Comparison::Greater => ordered(Ordering::is_gt),
            Comparison::GreaterOrEqual => ordered(Ordering::is_ge),
        };
        Ok(result.map_or(Value::Null, Value::Bool))
    }

    fn unary<'e>(&self, expr: &'e Expr, operand: &'e Expr) -> Outcome<'e> {
        Ok(match (&expr.kind, self.evaluate(operand)?) {
            (Kind::In(_, values), value) => Value::Bool(values.contains(&value)),
            (Kind::IsNull(_), value) => Value::Bool(value.is_null()),
            (Kind::Not(_), Value::Bool(flag)) => Value::Bool(!flag),
            (Kind::Regex(_, pattern), Value::Text(text)) => Value::Bool(pattern.matches(&text)),
            (Kind::Map(_, entries), Value::Text(text)) => entries
                .iter()
                .find(|(key, _)| *key == text)
                .map(|(_, value)| value.clone())
                .unwrap_or_default(),
            _ => Value::Null,
        })
    }
}
