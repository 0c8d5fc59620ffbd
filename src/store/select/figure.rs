//! Sums, averages and extremes that come out the same on both databases.

use rust_decimal::Decimal;

use crate::error::{Error, Result};
use crate::store::sql::{Sql, fold};
use crate::store::{Cell, Dialect, Measure, Rows, codec};
use crate::value::{Type, Value, round};

/// The most places in an average of whole numbers.
const AVERAGE_PLACES: u32 = 6;

/// Parts a folded text from the text itself. It sorts before every other character.
const SEPARATOR: char = '\u{1}';

/// A measure as SQL aggregates, and the way back from their results.
pub(super) struct Figure {
    measure: Measure,
    ty: Type,
    /// The first of its columns.
    column: usize,
}

impl Figure {
    /// Adds the aggregates of `value` to the select list.
    pub fn new(sql: &mut Sql<'_>, list: &mut Vec<String>, measure: Measure, ty: &Type, value: &str) -> Self {
        let column = list.len();
        match measure {
            Measure::Min(_) => list.push(format!("min({})", comparable(sql, ty, value))),
            Measure::Max(_) => list.push(format!("max({})", comparable(sql, ty, value))),
            Measure::Sum(_) | Measure::Avg(_) => {
                match (sql.dialect, ty) {
                    (Dialect::Sqlite, Type::Float) => list.push(format!("sum({value})")),
                    // As `numeric`, the order of the rows cannot change the result.
                    (Dialect::Postgres, Type::Float) => list.push(format!("sum({value}::numeric)::text")),
                    // Apart, the two halves of 64 bits cannot overflow.
                    (Dialect::Sqlite, _) => {
                        list.extend([format!("sum({value} >> 32)"), format!("sum({value} & 4294967295)")]);
                    }
                    (Dialect::Postgres, _) => list.push(format!("sum({value})")),
                }
                if let Measure::Avg(_) = measure {
                    list.push(format!("count({value})"));
                }
            }
        }
        Self { measure, ty: ty.clone(), column }
    }

    pub fn read(&self, rows: &Rows, row: usize) -> Result<Value> {
        let cell = |offset| rows.get(row, self.column + offset);
        let average = match (self.measure, cell(0)) {
            (_, Cell::Null) => return Ok(Value::Null),
            (Measure::Min(_) | Measure::Max(_), extreme) => return from_comparable(extreme, &self.ty),
            (measure, _) => matches!(measure, Measure::Avg(_)),
        };
        let count = |offset| if average { cell(offset).as_int().unwrap_or(1) } else { 1 };
        let scale = if let Type::Decimal { scale } = self.ty { scale } else { 0 };
        let value = match (cell(0), cell(1)) {
            (Cell::Float(sum), _) => float(sum, count(1)),
            (Cell::Text(sum), _) => sum.parse().ok().and_then(|sum| float(sum, count(1))),
            (Cell::Numeric(sum), _) => decimal(sum, count(1), scale),
            (Cell::Int(high), Cell::Int(low)) => {
                let sum =
                    Decimal::try_from_i128_with_scale((i128::from(high) << 32) + i128::from(low), scale);
                sum.ok().and_then(|sum| decimal(sum, count(2), scale))
            }
            _ => None,
        };
        value.ok_or_else(|| Error::bad_input("A sum is too large"))
    }
}

fn decimal(sum: Decimal, count: i64, scale: u32) -> Option<Value> {
    let share = sum.checked_div(count.into())?;
    Some(Value::Decimal(if scale == 0 {
        round(share, AVERAGE_PLACES).normalize()
    } else {
        round(share, scale)
    }))
}

/// Keeps the 15 digits that a float is sure of, so that the way it was summed does not show.
fn float(sum: f64, count: i64) -> Option<Value> {
    let sure = |number: f64| format!("{number:.14e}").parse::<f64>().ok().filter(|number| number.is_finite());
    sure(sure(sum)? / count as f64).map(Value::Float)
}

/// The value in a form that `min` and `max` accept and that compares as lists are sorted.
fn comparable(sql: &mut Sql<'_>, ty: &Type, value: &str) -> String {
    match (sql.dialect, ty) {
        (dialect, Type::Text) => {
            format!("{} || {}(1) || {value}", fold(dialect, value), sql.pick("char", "chr"))
        }
        (_, Type::Select(choices)) => sql.rank(value, choices),
        (Dialect::Postgres, Type::Id) => format!("{value}::text COLLATE \"C\""),
        (Dialect::Postgres, Type::Bool) => format!("{value}::int::bigint"),
        _ => value.to_owned(),
    }
}

fn from_comparable(cell: Cell<'_>, ty: &Type) -> Result<Value> {
    let text = match (cell, ty) {
        (Cell::Text(both), Type::Text) => {
            // Each half has as many separators of its own as the other.
            let middle = both.matches(SEPARATOR).count() / 2;
            both.splitn(middle + 2, SEPARATOR).last()
        }
        (Cell::Int(rank), Type::Select(choices)) => usize::try_from(rank)
            .ok()
            .and_then(|rank| choices.options.get(rank))
            .map(|choice| choice.id.as_str()),
        _ => return codec::decode(cell, ty),
    };
    Ok(text.map_or(Value::Null, |text| Value::Text(text.to_owned())))
}
