//! Conversions between types, and the type that several operands share.

use std::sync::Arc;

use jiff::tz::TimeZone;

use super::{Checker, Operand, Outcome, noun};
use crate::formula::{Expr, Kind, Named, Op, Problem};
use crate::value::{Choice, Choices, RecordId, Type, Value};

/// A conversion that needs no checking. That of a literal number is done at once.
pub(super) fn cast(expr: Expr, ty: &Type) -> Expr {
    if expr.ty == *ty {
        return expr;
    }
    let literal = expr.as_literal().filter(|_| expr.ty.is_number());
    match literal.and_then(|value| Op::Convert.apply(std::slice::from_ref(value), ty, &TimeZone::UTC).ok()) {
        Some(value) => Expr::literal(value, ty.clone()),
        None => Expr::apply(Op::Convert, [expr], ty.clone()),
    }
}

/// What `entry` gives for the option that `expr` holds.
pub(super) fn by_option(expr: Expr, choices: &Choices, ty: Type, entry: fn(i64, &Choice) -> Value) -> Expr {
    let entries = (0..).zip(&choices.options).map(|(rank, choice)| (choice.id.clone(), entry(rank, choice)));
    Expr::new(Kind::Map(Box::new(expr), entries.collect()), ty)
}

fn option_value(expr: Expr, choices: &Choices) -> Expr {
    by_option(expr, choices, Type::Text, |_, choice| Value::Text(choice.value.clone()))
}

fn option_with_value(text: Expr, choices: &Arc<Choices>) -> Expr {
    let entries = choices.options.iter().map(|choice| (choice.value.clone(), Value::Text(choice.id.clone())));
    Expr::new(Kind::Map(Box::new(text), entries.collect()), Type::Select(choices.clone()))
}

impl Checker<'_> {
    pub(super) fn convert(&mut self, operand: Operand, ty: &Type) -> Outcome {
        if operand.is_untyped() {
            return Ok(Expr { ty: ty.clone(), ..operand.expr });
        }
        if operand.expr.ty == *ty {
            return Ok(operand.expr);
        }
        if let Some(text) = operand.as_text_literal() {
            return self.read_literal(&operand, text, ty);
        }
        match (&operand.expr.ty.clone(), ty) {
            (from, to) if from.is_number() && to.is_number() => Ok(cast(operand.expr, to)),
            (Type::Date | Type::DateTime, Type::Date | Type::DateTime) => Ok(cast(operand.expr, ty)),
            (Type::Select(choices), Type::Text) => Ok(option_value(operand.expr, choices)),
            (Type::Text, Type::Select(choices)) => Ok(option_with_value(operand.expr, choices)),
            (Type::Select(from), Type::Select(to)) => {
                Ok(option_with_value(option_value(operand.expr, from), to))
            }
            (from, Type::Text) if from.is_ordered() => Ok(cast(operand.expr, ty)),
            (_, Type::Bool) => {
                Err(operand.mismatch(noun(ty)).hint("compare it with something, or use ISBLANK"))
            }
            _ => Err(operand.mismatch(noun(ty))),
        }
    }

    /// Reads a literal text as an option, a date, a time or an id.
    fn read_literal(&mut self, operand: &Operand, text: &str, ty: &Type) -> Outcome {
        let read =
            |ty: &Type| Value::from_json(&text.into(), ty).ok().map(|value| Expr::literal(value, ty.clone()));
        let expr = match ty {
            Type::Select(_) if text.is_empty() => Some(Expr::literal(Value::Null, ty.clone())),
            Type::Select(choices) => Some(Expr::literal(self.option(operand, text, choices)?, ty.clone())),
            Type::Date | Type::DateTime => {
                read(&Type::DateTime).or_else(|| read(&Type::Date)).map(|expr| cast(expr, ty))
            }
            Type::Time => read(ty),
            Type::Id => RecordId::parse(text).map(|id| Expr::literal(Value::Id(id), Type::Id)),
            _ if ty.is_number() || *ty == Type::Bool => {
                return Err(operand.mismatch(noun(ty)).hint("write it without quotes"));
            }
            _ => return Err(operand.mismatch(noun(ty))),
        };
        expr.ok_or_else(|| Problem::new(&operand.span, format!("expected {}, found {text:?}", ty.describe())))
    }

    pub(super) fn option(&mut self, operand: &Operand, text: &str, choices: &Choices) -> Outcome<Value> {
        let choice = choices.find(text).ok_or_else(|| {
            let values: Vec<&str> = choices.options.iter().map(|choice| choice.value.as_str()).collect();
            Problem::new(&operand.span, format!("{text:?} is not one of the options")).suggest(text, &values)
        })?;
        self.mention(
            &operand.span,
            Named::Option { choices: choices.graphql_name.clone(), id: choice.id.clone() },
        );
        Ok(Value::Text(choice.id.clone()))
    }
}

/// The type that all the operands can be converted to without surprise.
pub(super) fn common_type(operands: &[Operand]) -> Outcome<Type> {
    let mut typed =
        operands.iter().filter(|operand| !operand.is_untyped() && operand.as_text_literal().is_none());
    let Some(first) = typed.next() else { return Ok(Type::Text) };
    typed.try_fold(first.expr.ty.clone(), |ty, operand| {
        wider(&ty, &operand.expr.ty).ok_or_else(|| operand.mismatch(noun(&ty)))
    })
}

fn wider(left: &Type, right: &Type) -> Option<Type> {
    Some(match (left, right) {
        _ if left == right => left.clone(),
        (Type::Float, other) | (other, Type::Float) if other.is_number() => Type::Float,
        (Type::Decimal { scale: left }, Type::Decimal { scale: right }) => {
            Type::Decimal { scale: *left.max(right) }
        }
        (Type::Int, decimal @ Type::Decimal { .. }) | (decimal @ Type::Decimal { .. }, Type::Int) => {
            decimal.clone()
        }
        (Type::Date | Type::DateTime, Type::Date | Type::DateTime) => Type::DateTime,
        (Type::Text | Type::Select(_), Type::Text | Type::Select(_)) => Type::Text,
        (Type::Text, Type::Id) | (Type::Id, Type::Text) => Type::Text,
        _ => return None,
    })
}
