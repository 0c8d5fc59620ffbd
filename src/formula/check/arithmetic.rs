//! Arithmetic on numbers and dates. Every decimal's places are settled here, before anything runs.

use jiff::tz::TimeZone;
use rust_decimal::Decimal;

use super::convert::cast;
use super::{Checker, Operand, Outcome};
use crate::formula::syntax::{Form, Syntax, Unit};
use crate::formula::{DIGITS, Expr, Op, Problem, Span};
use crate::value::{Type, Value};

/// The places that a quotient has, and the most that a product has.
pub(super) const PLACES: u32 = 10;

/// The places with which such a result is shown when no type is declared.
const SHOWN_PLACES: u32 = 6;

pub(super) fn number(digits: &str, span: &Span) -> Outcome {
    if let Ok(whole) = digits.parse() {
        return Ok(Expr::int(whole));
    }
    let fits = |number: &Decimal| number.scale() <= PLACES && number.mantissa() < 10_i128.pow(DIGITS);
    if let Some(number) = Decimal::from_str_exact(digits).ok().filter(fits) {
        return Ok(Expr::literal(Value::Decimal(number), Type::Decimal { scale: number.scale() }));
    }
    let float = digits.parse::<f64>().ok().filter(|float| float.is_finite());
    let float = float.ok_or_else(|| Problem::new(span, "this number is out of range"))?;
    Ok(Expr::literal(Value::Float(float), Type::Float))
}

pub(super) fn presentable(expr: Expr) -> Expr {
    let calculated = expr.field().is_none() && expr.as_literal().is_none();
    if calculated && places(&expr.ty) >= PLACES {
        cast(expr, &Type::Decimal { scale: SHOWN_PLACES })
    } else {
        expr
    }
}

/// The expression, failing where a decimal has more digits than a stored one can.
pub(super) fn fitted(expr: Expr) -> Expr {
    match expr.ty.clone() {
        ty @ Type::Decimal { .. } if expr.field().is_none() => Expr::apply(Op::Fit, [expr], ty),
        _ => expr,
    }
}

pub(super) fn places(ty: &Type) -> u32 {
    if let Type::Decimal { scale } = ty { *scale } else { 0 }
}

/// A number as a whole number or decimal.
pub(super) fn exact(expr: Expr) -> Expr {
    if expr.ty == Type::Float { cast(expr, &Type::Decimal { scale: PLACES }) } else { expr }
}

/// A float makes the result a float, except beside a decimal that is no literal: money stays exact.
pub(super) fn calculate(op: Op, left: Expr, right: Expr) -> Expr {
    let is_money = |expr: &Expr| matches!(expr.ty, Type::Decimal { .. }) && expr.as_literal().is_none();
    if (left.ty == Type::Float || right.ty == Type::Float) && !is_money(&left) && !is_money(&right) {
        return Expr::apply(op, [cast(left, &Type::Float), cast(right, &Type::Float)], Type::Float);
    }
    let (left, right) = (exact(left), exact(right));
    let (first, second) = (places(&left.ty), places(&right.ty));
    let most = PLACES.max(first).max(second);
    let ty = match op {
        Op::Divide => Type::Decimal { scale: zeros(&right).map_or(most, |zeros| most.min(first + zeros)) },
        _ if left.ty == Type::Int && right.ty == Type::Int => Type::Int,
        Op::Multiply => Type::Decimal { scale: most.min(first + second) },
        _ => Type::Decimal { scale: first.max(second) },
    };
    Expr::apply(op, [left, right], ty)
}

/// The zeros of a literal power of ten, dividing by which only moves the point.
fn zeros(divisor: &Expr) -> Option<u32> {
    let Value::Int(number) = divisor.as_literal()? else { return None };
    number.checked_ilog10().filter(|zeros| 10_i64.pow(*zeros) == *number)
}

fn is_dated(operand: &Operand) -> bool {
    matches!(operand.expr.ty, Type::Date | Type::DateTime)
}

/// A date or datetime moved by `amount` units, forward for `Add` and back for `Subtract`.
pub(super) fn shifted(start: Expr, op: Op, amount: Expr, unit: Unit) -> Expr {
    let (shift, factor, ty) = match unit {
        Unit::Months(months) => (Op::AddMonths, months, start.ty.clone()),
        Unit::Days(days) if start.ty == Type::Date => (Op::AddDays, days, Type::Date),
        Unit::Days(days) => (Op::AddMicros, days * 24 * Unit::HOUR, Type::DateTime),
        Unit::Micros(micros) => (Op::AddMicros, micros, Type::DateTime),
    };
    let factor = if op == Op::Subtract { -factor } else { factor };
    let amount = if factor == 1 { amount } else { calculate(Op::Multiply, amount, Expr::int(factor)) };
    let amount = match amount.ty {
        Type::Int => amount,
        _ if shift == Op::AddMicros => cast(amount, &Type::Int),
        _ => Expr::apply(Op::Floor, [amount], Type::Int),
    };
    Expr::apply(shift, [cast(start, &ty), amount], ty)
}

pub(super) fn days_apart(later: Expr, earlier: Expr) -> Expr {
    Expr::apply(Op::DaysApart, [later, earlier], Type::Int)
}

pub(super) fn hours_between(earlier: Expr, later: Expr) -> Expr {
    let micros = |instant| Expr::apply(Op::Micros, [instant], Type::Int);
    let elapsed = calculate(Op::Subtract, micros(later), micros(earlier));
    calculate(Op::Divide, cast(elapsed, &Type::Float), Expr::int(Unit::HOUR))
}

/// Joins texts, taking null as empty.
pub(super) fn concatenation(texts: Vec<Expr>) -> Expr {
    let texts: Vec<Expr> = texts.into_iter().map(|text| text.or(Value::Text(String::new()))).collect();
    Expr::apply(Op::Concat, texts, Type::Text)
}

impl Checker<'_> {
    pub(super) fn arithmetic(&mut self, op: Op, left: &Syntax, right: &Syntax) -> Outcome {
        let left = self.operand(left)?;
        match &right.form {
            Form::Duration(amount, unit) if matches!(op, Op::Add | Op::Subtract) && is_dated(&left) => {
                self.number(amount).map(|amount| shifted(left.expr, op, amount, *unit))
            }
            _ => self.operand(right).and_then(|right| self.combine(op, left, right)),
        }
    }

    fn combine(&mut self, op: Op, left: Operand, right: Operand) -> Outcome {
        let is_text = |operand: &Operand| !operand.is_untyped() && operand.expr.ty == Type::Text;
        Ok(match op {
            Op::Add
                if is_text(&left) && !right.expr.ty.is_number()
                    || is_text(&right) && !left.expr.ty.is_number() =>
            {
                concatenation(vec![self.convert(left, &Type::Text)?, self.convert(right, &Type::Text)?])
            }
            Op::Subtract if is_dated(&left) && is_dated(&right) => {
                days_apart(cast(left.expr, &Type::Date), cast(right.expr, &Type::Date))
            }
            Op::Add | Op::Subtract if is_dated(&left) => {
                shifted(left.expr, op, self.numeric(right)?, Unit::Days(1))
            }
            Op::Add if is_dated(&right) => shifted(right.expr, op, self.numeric(left)?, Unit::Days(1)),
            _ => calculate(op, self.numeric(left)?, self.numeric(right)?),
        })
    }

    pub(super) fn negative(&mut self, inner: &Syntax) -> Outcome {
        let number = self.number(inner)?;
        let zero = cast(Expr::int(0), &number.ty);
        let literals =
            zero.as_literal().zip(number.as_literal()).map(|(zero, number)| [zero.clone(), number.clone()]);
        Ok(
            match literals.and_then(|literals| Op::Subtract.apply(&literals, &number.ty, &TimeZone::UTC).ok())
            {
                Some(value) => Expr::literal(value, number.ty),
                None => calculate(Op::Subtract, zero, number),
            },
        )
    }

    pub(super) fn number(&mut self, syntax: &Syntax) -> Outcome {
        let operand = self.operand(syntax)?;
        self.numeric(operand)
    }

    fn numeric(&mut self, operand: Operand) -> Outcome {
        match operand.expr.ty {
            _ if operand.is_untyped() => self.convert(operand, &Type::Float),
            Type::Int | Type::Float | Type::Decimal { .. } => Ok(operand.expr),
            Type::Text => Err(operand.mismatch("a number").hint("use CONCAT(…) to join texts and numbers")),
            _ => Err(operand.mismatch("a number")),
        }
    }

    /// `FLOOR` or `CEIL`.
    pub(super) fn whole(&mut self, op: Op, syntax: &Syntax) -> Outcome {
        let number = self.number(syntax)?;
        Ok(if number.ty == Type::Int { number } else { Expr::apply(op, [number], Type::Int) })
    }

    pub(super) fn round(&mut self, number: &Syntax, places: Option<&Syntax>) -> Outcome {
        let number = self.number(number)?;
        let Some(syntax) = places else { return Ok(cast(number, &Type::Int)) };
        let places = match self.infer(syntax)?.as_literal() {
            Some(Value::Int(places)) => i32::try_from(*places).ok().filter(|n| n.unsigned_abs() <= PLACES),
            _ => None,
        };
        let message = || format!("expected the places as a whole number from -{PLACES} to {PLACES}");
        let places = places.ok_or_else(|| Problem::new(&syntax.span, message()))?;
        Ok(match places {
            0 => cast(number, &Type::Int),
            1.. => cast(number, &Type::Decimal { scale: places.unsigned_abs() }),
            _ => {
                let unit = Expr::int(10_i64.pow(places.unsigned_abs()));
                calculate(Op::Multiply, cast(calculate(Op::Divide, number, unit.clone()), &Type::Int), unit)
            }
        })
    }
}
