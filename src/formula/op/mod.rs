//! The primitive operations. The evaluator and SQLite both run this code; PostgreSQL has a row for each.

mod number;
mod text;
mod time;

use jiff::tz::TimeZone;
use serde::Deserialize;

pub(crate) use number::DIGITS;

use crate::error::{Error, Result};
use crate::value::{Type, Value};

/// Each gives null if any argument is null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub(crate) enum Op {
    /// The operands of arithmetic are all floats, or all whole numbers and decimals.
    Add,
    Subtract,
    Multiply,
    Divide,
    Abs,
    Floor,
    Ceil,
    /// Fails unless a decimal fits a stored value, which has fewer digits than one in mid-calculation.
    Fit,
    /// -1, 0 or 1, as the first is less than, equal to or greater than the second.
    Order,
    /// To the result's type: between numbers, between dates and datetimes, or to text.
    Convert,
    AddDays,
    AddMicros,
    AddMonths,
    /// The first date less the second.
    DaysApart,
    /// Microseconds since 1970.
    Micros,
    Year,
    Quarter,
    Month,
    Day,
    StartOfWeek,
    StartOfMonth,
    StartOfQuarter,
    StartOfYear,
    Concat,
    Length,
    Upper,
    Lower,
    Trim,
    Contains,
    Like,
    /// Whether a list holds an item.
    Includes,
    /// The number of items in a list.
    Size,
}

impl Op {
    /// `ty` is the result's type, and `zone` is where days begin.
    pub fn apply(self, arguments: &[Value], ty: &Type, zone: &TimeZone) -> Result<Value> {
        if arguments.iter().any(Value::is_null) {
            return Ok(Value::Null);
        }
        let value = match (self, arguments) {
            (Self::Order, [left, right]) => left.order(right).map(|order| Value::Int(order as i64)),
            (Self::Convert, [value]) if *ty == Type::Text => Some(Value::Text(text::of(value))),
            (Self::Includes, [Value::List(items), Value::Text(item)]) => {
                Some(Value::Bool(items.contains(item)))
            }
            (Self::Size, [Value::List(items)]) => items.len().try_into().ok().map(Value::Int),
            (_, [Value::Text(_), ..]) => text::apply(self, arguments),
            (_, [Value::Date(_) | Value::DateTime(_), ..]) => time::apply(self, arguments, zone),
            _ => number::apply(self, arguments, ty),
        };
        value.ok_or_else(overflow)
    }

    /// Whether some arguments make it overflow.
    pub fn can_fail(self, ty: &Type) -> bool {
        use Op::*;
        match self {
            Convert => ty.is_number(),
            Add | Subtract | Multiply | Divide | Abs | Floor | Ceil | Fit => true,
            _ => matches!(self, AddDays | AddMicros | AddMonths),
        }
    }
}

/// The error for a result that no database or value can hold.
pub(crate) fn overflow() -> Error {
    Error::bad_input("A calculated number or date is out of range")
}
