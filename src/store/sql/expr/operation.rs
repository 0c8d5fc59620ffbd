//! The primitive operations. SQLite calls back into the evaluator; PostgreSQL has a form for each.

use jiff::tz::TimeZone;

use super::{Compiler, or_null};
use crate::error::Result;
use crate::formula::{DIGITS, Expr, Op};
use crate::metadata::Period;
use crate::store::functions::signature;
use crate::store::sql::{Sql, fold};
use crate::store::{Dialect, Param};
use crate::value::Type;

/// SQL for a value, and its type.
type Argument<'t> = (String, &'t Type);

impl<'a> Compiler<'_, 'a> {
    pub(super) fn apply(&mut self, op: Op, arguments: &'a [Expr], ty: &Type) -> Result<String> {
        let types = arguments.iter().map(|argument| &argument.ty);
        let arguments: Vec<Argument<'_>> = self.values(arguments)?.into_iter().zip(types).collect();
        Ok(self.sql.operation(op, &arguments, ty))
    }
}

impl Sql<'_> {
    /// The first day of the period in which `value`, a date or a datetime, falls in `zone`.
    pub fn bucket(&mut self, value: &str, ty: &Type, bucket: Period, zone: &TimeZone) -> Result<String> {
        let mut day = format!("({value})");
        if *ty == Type::DateTime {
            day = self.operation_in(zone, Op::Convert, &[(day, ty)], &Type::Date);
        }
        let start = match bucket {
            Period::Day => return Ok(day),
            Period::Week => Op::StartOfWeek,
            Period::Month => Op::StartOfMonth,
            Period::Quarter => Op::StartOfQuarter,
            Period::Year => Op::StartOfYear,
        };
        Ok(self.operation(start, &[(day, &Type::Date)], &Type::Date))
    }

    pub(super) fn operation(&mut self, op: Op, arguments: &[Argument<'_>], ty: &Type) -> String {
        self.operation_in(&self.caller.tenant.time_zone, op, arguments, ty)
    }

    fn operation_in(&mut self, zone: &TimeZone, op: Op, arguments: &[Argument<'_>], ty: &Type) -> String {
        let (values, types): (Vec<&str>, Vec<&Type>) =
            arguments.iter().map(|(sql, ty)| (&**sql, *ty)).unzip();
        let is_zoned = matches!(op, Op::Convert | Op::AddMonths)
            && (types == [&Type::DateTime] || *ty == Type::DateTime);
        let name = || Param::Text(zone.iana_name().unwrap_or("UTC").to_owned());
        let zone = if is_zoned { self.param(name()) } else { "NULL".to_owned() };
        match (op, self.dialect) {
            (Op::Concat, _) => format!("({})", values.join(" || ")),
            (_, Dialect::Sqlite) => {
                format!(
                    "{}('{}', {zone}, {})",
                    self.function("plinth_op"),
                    signature(op, &types, ty),
                    values.join(", ")
                )
            }
            (_, Dialect::Postgres) => {
                let at = |index: usize| values.get(index).copied().unwrap_or("NULL");
                let (operands, from) = ([at(0), at(1)], types.first().copied().unwrap_or(ty));
                if self.overflow_is_null() && op.can_fail(ty) {
                    format!("({})", or_null::postgres(op, operands, ty, &zone))
                } else {
                    format!("({})", postgres(op, operands, from, ty, &zone))
                }
            }
        }
    }
}

/// `from` is the type of the first argument, and `ty` that of the result.
fn postgres(op: Op, [a, b]: [&str; 2], from: &Type, ty: &Type, zone: &str) -> String {
    let scale = if let Type::Decimal { scale } = ty { *scale } else { 0 };
    let caseless = |text| format!("replace({}, 'ς', 'σ')", fold(Dialect::Postgres, text));
    let part = |name| format!("extract({name} FROM {a})::bigint");
    let start = |period| format!("date_trunc('{period}', {a}::timestamp)::date");
    match op {
        Op::Add => number(&format!("{a} + {b}"), ty),
        Op::Subtract => number(&format!("{a} - {b}"), ty),
        Op::Multiply => number(&format!("{a} * {b}"), ty),
        Op::Divide if *ty == Type::Float => number(&format!("{a} / nullif({b}, 0)"), ty),
        Op::Divide => number(&quotient(a, b, scale), ty),
        Op::Abs => format!("abs({a})"),
        Op::Floor => format!("floor({a})::bigint"),
        Op::Ceil => format!("ceil({a})::bigint"),
        Op::Fit => format!("({a} * 1e{scale})::bigint * 1e-{scale}"),
        Op::Order => format!("sign({a} - {b})::bigint"),
        Op::Convert => conversion(a, from, ty, zone),
        Op::AddDays | Op::AddMicros | Op::AddMonths => in_range(&shifted(op, [a, b], ty, zone), ty),
        Op::DaysApart => format!("({a} - {b})::bigint"),
        Op::Micros => format!("(extract(epoch FROM {a}) * 1000000)::bigint"),
        Op::Year => part("year"),
        Op::Quarter => part("quarter"),
        Op::Month => part("month"),
        Op::Day => part("day"),
        Op::StartOfWeek => start("week"),
        Op::StartOfMonth => start("month"),
        Op::StartOfQuarter => start("quarter"),
        Op::StartOfYear => start("year"),
        Op::Concat => format!("{a} || {b}"),
        Op::Length => format!("length({a})::bigint"),
        Op::Upper => format!("upper(({a}) COLLATE \"und-x-icu\") COLLATE \"C\""),
        Op::Lower => fold(Dialect::Postgres, a),
        Op::Trim => format!(r"btrim({a}, E' \t\n\r')"),
        Op::Contains => format!("strpos({}, {}) > 0", caseless(a), caseless(b)),
        // A backslash that escapes nothing is doubled, to stand for itself.
        Op::Like => {
            format!(r"{} LIKE regexp_replace({}, '(\\[%_\\])|(\\)', '\1\2\2', 'g')", caseless(a), caseless(b))
        }
        Op::Includes => format!("jsonb_exists({a}, {b})"),
        Op::Size => format!("jsonb_array_length({a})::bigint"),
    }
}

/// To one place more than `scale`. `/` would round at a place of its own choosing, and then be rounded again.
pub(super) fn quotient(a: &str, b: &str, scale: u32) -> String {
    format!("div({a} * 1e{0}, nullif({b}, 0)) * 1e-{0}", scale + 1)
}

/// The date or datetime `a`, moved by `b` of the operation's units.
pub(super) fn shifted(op: Op, [a, b]: [&str; 2], ty: &Type, zone: &str) -> String {
    match op {
        Op::AddDays => format!("{a} + {b}::int"),
        Op::AddMicros => format!("{a} + {b} * interval '1 microsecond'"),
        _ if *ty == Type::Date => format!("({a} + make_interval(months => {b}::int))::date"),
        _ => format!("timezone({zone}, timezone({zone}, {a}) + make_interval(months => {b}::int))"),
    }
}

/// Rounds a result to its type, and fails if it does not fit.
fn number(sql: &str, ty: &Type) -> String {
    match ty {
        Type::Decimal { scale } => format!("({sql})::numeric({DIGITS}, {scale})"),
        // Adding zero turns -0 into 0.
        Type::Float => format!("({sql})::float8 + 0"),
        _ => format!("({sql})::bigint"),
    }
}

fn conversion(a: &str, from: &Type, to: &Type, zone: &str) -> String {
    match (from, to) {
        (Type::DateTime, Type::Date) => format!("timezone({zone}, {a})::date"),
        (Type::Date, Type::DateTime) => {
            format!("timezone({zone}, date_smaller(date_larger({a}, '0001-01-02'), '9999-12-29')::timestamp)")
        }
        (Type::Decimal { scale }, Type::Text) => format!("round({a}, {scale})::text"),
        (Type::Float, Type::Text) => format!("{a}::numeric::text"),
        (Type::Date, Type::Text) => format!("to_char({a}::timestamp, 'YYYY-MM-DD')"),
        (Type::DateTime, Type::Text) => {
            format!(
                r#"rtrim(rtrim(to_char(timezone('UTC', {a}), 'YYYY-MM-DD"T"HH24:MI:SS.US'), '0'), '.') || 'Z'"#
            )
        }
        (_, Type::Text) => format!("{a}::text"),
        // A direct cast would round halves to even.
        (Type::Float, _) => number(&format!("{a}::numeric"), to),
        _ => number(a, to),
    }
}

/// PostgreSQL's calendar runs past the year 9999 and before 1. There, an addition is made to overflow.
fn in_range(sql: &str, ty: &Type) -> String {
    let (range, excess) = match ty {
        Type::Date => ("'0001-01-01' AND '9999-12-31'", "2147483647"),
        _ => ("'0001-01-01 00:00Z' AND '9999-12-30 00:00Z'", "interval '300000 years'"),
    };
    format!(
        "SELECT CASE WHEN v BETWEEN {range} THEN v ELSE v + {excess} END FROM (SELECT {sql} AS v OFFSET 0) shifted"
    )
}
