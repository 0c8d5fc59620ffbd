//! PostgreSQL's forms of the operations that can overflow, giving null where the plain ones fail.
//!
//! A statement cannot catch an error, so each form keeps clear of one. None repeats an operand's text, which
//! would double the statement at each level of a formula.

use super::operation::{quotient, shifted};
use crate::formula::{DIGITS, Op};
use crate::value::Type;

/// The natural logarithms of the least result that is not rounded to zero, and of the greatest float.
const FLOAT_LOGARITHMS: &str = "-745.133219101 AND 709.782712893";

/// `op` is one that [can fail](Op::can_fail), and `ty` is the type of its result.
pub(super) fn postgres(op: Op, [a, b]: [&str; 2], ty: &Type, zone: &str) -> String {
    let scale = if let Type::Decimal { scale } = ty { *scale } else { 0 };
    match op {
        Op::AddDays | Op::AddMicros | Op::AddMonths => calendar(op, [a, b], ty, zone),
        _ if *ty == Type::Float => float(op, [a, b]),
        Op::Add => exact(&format!("{a}::numeric + {b}"), ty),
        Op::Subtract => exact(&format!("{a}::numeric - {b}"), ty),
        Op::Multiply => exact(&format!("{a}::numeric * {b}"), ty),
        Op::Divide => exact(&quotient(a, b, scale), ty),
        Op::Abs => exact(&format!("abs({a}::numeric)"), ty),
        Op::Floor => whole(&format!("floor({a})")),
        Op::Ceil => whole(&format!("ceil({a})")),
        Op::Fit => format!("{} * 1e-{scale}", whole(&format!("{a} * 1e{scale}"))),
        _ => exact(&format!("{a}::numeric"), ty),
    }
}

/// Rounds a `numeric`, which has room for any result, to its type.
fn exact(number: &str, ty: &Type) -> String {
    let Type::Decimal { scale } = ty else { return whole(&format!("round({number})")) };
    let limit = format!("1e{}", DIGITS.saturating_sub(*scale));
    let rounded = between(&format!("round({number}, {scale})"), &format!("-{limit}"), &limit);
    format!("{rounded}::numeric({DIGITS}, {scale})")
}

fn whole(number: &str) -> String {
    format!("{}::bigint", between(number, "-9223372036854775809", "9223372036854775808"))
}

/// No wider type holds floats exactly, so the size of the result is estimated first.
fn float(op: Op, [a, b]: [&str; 2]) -> String {
    let sum = |sign| {
        format!(
            "WHEN greatest(abs(a), abs(b)) < 1e307 THEN a {sign} b \
             WHEN abs(a::numeric {sign} b::numeric) < 1.79769313486231e308 THEN a {sign} b"
        )
    };
    let product = |operator, sign| {
        format!(
            "WHEN a = 0 OR b = 0 THEN {} \
             WHEN ln(abs(a)) {sign} ln(abs(b)) BETWEEN {FLOAT_LOGARITHMS} THEN a {operator} b",
            if op == Op::Divide { "a / nullif(b, 0)" } else { "a * b" }
        )
    };
    let arms = match op {
        Op::Add => sum('+'),
        Op::Subtract => sum('-'),
        Op::Multiply => product('*', '+'),
        Op::Divide => product('/', '-'),
        // Neither a magnitude nor a conversion to a float can be too large.
        Op::Abs => return format!("abs({a})"),
        _ => return format!("{a}::float8"),
    };
    // Adding zero turns -0 into 0.
    format!("{} + 0", choice(&arms, [a, b]))
}

/// A rough test keeps the result within PostgreSQL's calendar, and an exact one within ours.
fn calendar(op: Op, operands: [&str; 2], ty: &Type, zone: &str) -> String {
    let per_year = match op {
        Op::AddDays => "365.25",
        Op::AddMicros => "31557600e6",
        _ => "12",
    };
    let arm = format!(
        "WHEN extract(year FROM a) + b / {per_year} BETWEEN -10 AND 10010 THEN {}",
        shifted(op, ["a", "b"], ty, zone)
    );
    let (before, after) = match ty {
        Type::Date => ("'0001-12-31 BC'", "'10000-01-01'"),
        _ => ("'0001-12-31 23:59:59.999999Z BC'", "'9999-12-30 00:00:00.000001Z'"),
    };
    between(&choice(&arm, operands), before, after)
}

/// A `CASE` whose arms know the operands as `a` and `b`. The offset keeps the planner from writing them out.
fn choice(arms: &str, [a, b]: [&str; 2]) -> String {
    format!("(SELECT CASE {arms} END FROM (SELECT {a} AS a, {b} AS b OFFSET 0) operands)")
}

/// The value if it is strictly between the two, and otherwise null. `greatest` turns null into `low`.
fn between(value: &str, low: &str, high: &str) -> String {
    format!("nullif(nullif(least(greatest({value}, {low}), {high}), {low}), {high})")
}
