//! Finds the rows past a position in an order, as ranges that an index can seek.
//!
//! "Past `(a, b)`" is an `OR` of several conditions once nulls or mixed directions come in, and no index can
//! seek that. But each of the conditions is one range of the index, and the ranges follow one another.

use crate::store::Dialect;
use crate::store::sql::Key;
use crate::value::Type;

/// A run of rows that are adjacent in the order.
#[derive(Clone)]
pub(super) struct Range {
    pub condition: String,
    /// Whether the first key is null in all of it; otherwise it is null in none.
    pub null: bool,
}

/// A bound value for each key, or none where the key is null.
pub(super) type Position = [Option<String>];

pub(super) fn reversed(keys: &[Key]) -> Vec<Key> {
    let reverse =
        |key: &Key| Key { descending: !key.descending, nulls_first: !key.nulls_first, ..key.clone() };
    keys.iter().map(reverse).collect()
}

/// The list for `ORDER BY`. Within a [`Range`], where the first key's nulls go is left to the index.
pub(super) fn order_by(keys: &[Key], in_range: bool) -> String {
    let term = |(index, key): (usize, &Key)| {
        let nulls = match key.nulls_first {
            _ if !key.nullable || (in_range && index == 0) => "",
            true => " NULLS FIRST",
            false => " NULLS LAST",
        };
        format!("{}{}{nulls}", key.sql, if key.descending { " DESC" } else { "" })
    };
    keys.iter().enumerate().map(term).collect::<Vec<_>>().join(", ")
}

/// Whether a plain index, read forward or backward, has the key's nulls where they are wanted.
pub(super) fn nulls_in_place(dialect: Dialect, key: &Key) -> bool {
    !key.nullable || (key.descending == key.nulls_first) == (dialect == Dialect::Postgres)
}

/// All rows, in order.
pub(super) fn everything(dialect: Dialect, first: &Key) -> Vec<Range> {
    let mut ranges = vec![Range { condition: first.is_set(dialect), null: false }];
    if first.nullable {
        let nulls = Range { condition: format!("{} IS NULL", first.sql), null: true };
        ranges.insert(usize::from(!first.nulls_first), nulls);
    }
    ranges
}

/// The rows past `position`, nearest first. `inclusive` takes in the row at the position too.
pub(super) fn past(dialect: Dialect, keys: &[Key], position: &Position, inclusive: bool) -> Vec<Range> {
    let starts_null = matches!(position.first(), Some(None));
    let mut ranges = Vec::new();
    let mut keys: Vec<(&Key, Option<&str>)> =
        keys.iter().zip(position.iter().map(Option::as_deref)).collect();
    let mut or_equal = if inclusive { "=" } else { "" };
    while let Some(last) = keys.pop() {
        // Keys that run the same way make one row comparison, unless nulls come between their values.
        let mut run = vec![last];
        while let Some(outer) = keys.pop_if(|outer| joins_run(dialect, *outer, run[0])) {
            run.insert(0, outer);
        }
        let (key, value) = run[0];
        let mut add = |condition: String, null: bool| {
            let tied = keys.iter().map(|(key, value)| match value {
                Some(value) => format!("{} = {value} AND ", key.sql),
                None => format!("{} IS NULL AND ", key.sql),
            });
            let null = if keys.is_empty() { null } else { starts_null };
            ranges.push(Range { condition: tied.chain([condition]).collect(), null });
        };
        if value.is_some() {
            let left = run.iter().map(|(key, _)| key.sql.as_str()).collect::<Vec<_>>().join(", ");
            let right = run.iter().filter_map(|(_, value)| *value).collect::<Vec<_>>().join(", ");
            add(format!("({left}) {}{or_equal} ({right})", if key.descending { '<' } else { '>' }), false);
            if nulls_follow(key) {
                add(format!("{} IS NULL", key.sql), true);
            }
        } else if key.nulls_first {
            add(key.is_set(dialect), false);
        }
        or_equal = "";
    }
    ranges
}

/// The ranges as one condition.
pub(super) fn union(ranges: &[Range]) -> String {
    let conditions: Vec<&str> = ranges.iter().map(|range| range.condition.as_str()).collect();
    format!("({})", conditions.join(" OR "))
}

fn nulls_follow(key: &Key) -> bool {
    key.nullable && !key.nulls_first
}

fn joins_run(dialect: Dialect, outer: (&Key, Option<&str>), inner: (&Key, Option<&str>)) -> bool {
    let ((outer, Some(_)), (inner, Some(_))) = (outer, inner) else { return false };
    // SQLite seeks no row comparison on an expression, which folded text is.
    let seeks = dialect == Dialect::Postgres || (outer.ty != Type::Text && inner.ty != Type::Text);
    seeks && outer.descending == inner.descending && !nulls_follow(inner)
}
