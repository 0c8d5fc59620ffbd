//! Arithmetic. `None` is an overflow, raised just where PostgreSQL raises one.

use rust_decimal::Decimal;

use super::Op;
use crate::value::{Type, Value};

/// The digits that a decimal may have in mid-calculation.
pub(crate) const DIGITS: u32 = 28;

pub(super) fn apply(op: Op, arguments: &[Value], ty: &Type) -> Option<Value> {
    match arguments {
        [Value::Float(left), Value::Float(right)] => floats(op, *left, *right),
        [Value::Float(number)] => float(op, *number, ty),
        [left, right] => exacts(op, Exact::of(left)?, Exact::of(right)?, ty),
        [value] if *ty == Type::Float => value.to_text(ty).parse().ok().map(Value::Float),
        [value] => exact(op, Exact::of(value)?, ty),
        _ => None,
    }
}

fn floats(op: Op, left: f64, right: f64) -> Option<Value> {
    let result = match op {
        Op::Add => left + right,
        Op::Subtract => left - right,
        Op::Multiply => left * right,
        Op::Divide if right == 0.0 => return Some(Value::Null),
        Op::Divide => left / right,
        _ => return None,
    };
    let underflows = matches!(op, Op::Multiply | Op::Divide) && result == 0.0 && left != 0.0 && right != 0.0;
    // Adding zero turns -0 into 0.
    (result.is_finite() && !underflows).then_some(Value::Float(result + 0.0))
}

fn float(op: Op, number: f64, ty: &Type) -> Option<Value> {
    let whole = |number: f64| i64::try_from(number as i128).ok().map(Value::Int);
    match op {
        Op::Abs => Some(Value::Float(number.abs())),
        Op::Floor => whole(number.floor()),
        Op::Ceil => whole(number.ceil()),
        Op::Convert => Exact::of_float(number)?.into_value(ty),
        _ => None,
    }
}

fn exacts(op: Op, left: Exact, right: Exact, ty: &Type) -> Option<Value> {
    let scale = left.scale.max(right.scale);
    let result = match op {
        Op::Add => Exact { digits: left.at(scale)?.checked_add(right.at(scale)?)?, scale },
        Op::Subtract => Exact { digits: left.at(scale)?.checked_sub(right.at(scale)?)?, scale },
        Op::Multiply => {
            Exact { digits: left.digits.checked_mul(right.digits)?, scale: left.scale + right.scale }
        }
        Op::Divide if right.digits == 0 => return Some(Value::Null),
        // One digit more than is kept decides the rounding.
        Op::Divide => left.divided(right, places(ty) + 1)?,
        _ => return None,
    };
    result.into_value(ty)
}

fn exact(op: Op, number: Exact, ty: &Type) -> Option<Value> {
    let floor = |digits: i128| Some(digits.div_euclid(power(number.scale)?));
    let result = match op {
        Op::Abs => Exact { digits: number.digits.abs(), ..number },
        Op::Floor => Exact { digits: floor(number.digits)?, scale: 0 },
        Op::Ceil => Exact { digits: -floor(-number.digits)?, scale: 0 },
        Op::Fit => i64::try_from(number.digits).ok().map(|_| number)?,
        Op::Convert => number,
        _ => return None,
    };
    result.into_value(ty)
}

/// `digits` divided by ten to the power of `scale`.
#[derive(Clone, Copy)]
struct Exact {
    digits: i128,
    scale: i32,
}

impl Exact {
    fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Int(number) => Some(Self { digits: (*number).into(), scale: 0 }),
            Value::Decimal(number) => {
                Some(Self { digits: number.mantissa(), scale: number.scale().cast_signed() })
            }
            _ => None,
        }
    }

    /// The fifteen digits that a float holds reliably, so that 0.1 is one tenth.
    fn of_float(number: f64) -> Option<Self> {
        let text = format!("{number:.14e}");
        let (digits, exponent) = text.split_once('e')?;
        Some(Self {
            digits: digits.replace('.', "").parse().ok()?,
            scale: 14 - exponent.parse::<i32>().ok()?,
        })
    }

    /// The digits at another scale, rounded half away from zero.
    fn at(self, scale: i32) -> Option<i128> {
        if scale >= self.scale {
            return self.digits.checked_mul(power(scale - self.scale)?);
        }
        let Some(unit) = power(self.scale - scale) else { return Some(0) };
        let rounds_up = (self.digits % unit).abs() >= unit / 2;
        Some(self.digits / unit + if rounds_up { self.digits.signum() } else { 0 })
    }

    /// Long division, cut off after at least `scale` places.
    fn divided(self, divisor: Self, scale: i32) -> Option<Self> {
        let mut quotient = Self { digits: self.digits / divisor.digits, scale: self.scale - divisor.scale };
        let mut remainder = self.digits % divisor.digits;
        while quotient.scale < scale {
            remainder = remainder.checked_mul(10)?;
            quotient.digits = quotient.digits.checked_mul(10)?.checked_add(remainder / divisor.digits)?;
            quotient.scale += 1;
            remainder %= divisor.digits;
        }
        Some(quotient)
    }

    fn into_value(self, ty: &Type) -> Option<Value> {
        let digits = self.at(places(ty))?;
        match ty {
            Type::Decimal { scale } if digits.unsigned_abs() < 10_u128.pow(DIGITS) => {
                Decimal::try_from_i128_with_scale(digits, *scale).ok().map(Value::Decimal)
            }
            Type::Int => digits.try_into().ok().map(Value::Int),
            _ => None,
        }
    }
}

fn places(ty: &Type) -> i32 {
    if let Type::Decimal { scale } = ty { scale.cast_signed() } else { 0 }
}

fn power(exponent: i32) -> Option<i128> {
    10_i128.checked_pow(exponent.try_into().ok()?)
}
