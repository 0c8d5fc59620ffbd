//! Walks an object's matching records in order from a cursor, through an index where there is one.

use super::Cursors;
use super::keyset::{self, Position, Range};
use crate::error::Result;
use crate::store::sql::{Key, MirrorScan, Order, Scan, Sql, Use, is_selective};
use crate::store::{Dialect, PageRequest, Param, Parents, Window, mirror};
use crate::value::{Type, Value};

pub(super) struct Limit {
    /// Written inline: with a bound limit, PostgreSQL would plan the statement again at every run.
    rows: usize,
    offset: Option<String>,
}

impl Limit {
    pub fn new(sql: &mut Sql<'_>, window: Window<'_>) -> Self {
        let offset = i32::try_from(window.offset).unwrap_or(i32::MAX);
        let offset = (offset > 0).then(|| sql.param(Param::Int(offset.into())));
        Self { rows: window.size.saturating_add(window.looks_ahead().into()), offset }
    }

    fn exact(&self) -> String {
        self.offset.as_ref().map_or(self.rows.to_string(), |offset| format!("{} OFFSET {offset}", self.rows))
    }

    fn with_skipped(&self) -> String {
        self.offset.as_ref().map_or(self.rows.to_string(), |offset| format!("{} + {offset}", self.rows))
    }
}

/// The matching records up to the window's end, in the direction that the page is taken.
pub(super) struct Walk {
    dialect: Dialect,
    table: Path,
    /// Quicker than `table` for the rows whose first key is not null.
    mirror: Option<Path>,
    indexed: bool,
}

/// One way to reach the records.
#[derive(Clone)]
struct Path {
    /// From after `FROM` to the end of `WHERE`.
    rows: String,
    keys: Vec<Key>,
    start: Option<Box<Position>>,
}

impl Walk {
    pub fn new<'a>(
        sql: &mut Sql<'a>,
        scan: &Scan<'a>,
        order: &Order<'a>,
        request: &PageRequest<'a>,
        cursors: &Cursors,
    ) -> Result<Self> {
        let (dialect, window) = (sql.dialect, request.window);
        let directed = |keys: &[Key]| if window.from_end { keyset::reversed(keys) } else { keys.to_vec() };
        let keys = directed(&order.keys);
        let mut position = |argument, cursor: Option<&str>| -> Result<Option<Box<Position>>> {
            let Some(cursor) = cursor else { return Ok(None) };
            let bind = |(value, key): (&Value, &Key)| {
                (!value.is_null()).then(|| sql.bind(value, &key.ty)).transpose()
            };
            cursors.read(argument, cursor)?.iter().zip(&keys).map(bind).collect::<Result<_>>().map(Some)
        };
        let (after, before) = (position("after", window.after)?, position("before", window.before)?);
        let (start, end) = if window.from_end { (before, after) } else { (after, before) };

        // Either the order's index leads and each row is checked, or the filter's does and its rows are sorted.
        let selective = is_selective(request.object, request.filter, order.mirrored);
        let mirrored = order.mirrored.filter(|_| !selective);
        let order_leads = mirrored.is_some() || (order.indexed && keys.len() > 1 && !selective);
        let mut purpose = if order_leads { Use::Check } else { Use::Find };
        let mut conditions = vec![scan.visible.clone()];
        if let Parents::Of(relation, _) = request.parents {
            conditions.push(sql.belongs_to(scan.source, relation, "p.value")?);
            purpose = Use::Check;
        }
        conditions.push(sql.filter_to(purpose, scan.source, request.filter)?);
        conditions.retain(|condition| condition != "TRUE");
        let conditions = conditions.join(" AND ");
        let end = end.map(|end| keyset::union(&keyset::past(dialect, &keyset::reversed(&keys), &end, false)));
        let end = end.map(|end| format!(" AND {end}")).unwrap_or_default();

        let rows = format!("{}{} WHERE {conditions}{end}", scan.table, order.joins);
        let table = Path { rows, keys, start };
        let mirror = mirrored.map(|field| -> Result<Path> {
            let MirrorScan { tables, condition, key, id } =
                sql.mirror_scan(scan, field, request.filter, &conditions)?;
            let rows = format!("{tables}{} WHERE {condition}{end}", order.joins);
            let mut path = Path { rows, ..table.clone() };
            if let [first, .., last] = path.keys.as_mut_slice() {
                (first.sql, last.sql) = (key, id);
            }
            // Text in a cursor is folded already.
            if let Some([Some(value), ..]) = path.start.as_deref_mut().filter(|_| field.ty != Type::Text) {
                *value = mirror::key(dialect, &field.ty, value);
            }
            Ok(path)
        });
        Ok(Self { dialect, indexed: order.indexed || mirror.is_some(), mirror: mirror.transpose()?, table })
    }

    /// Both databases run the arms of a `UNION ALL` in turn and stop at its limit, so the rows come in order
    /// and a range is read only if those before it fall short.
    pub fn select(&self, list: &str, limit: &Limit) -> String {
        let ranges = self.seeks(false, |keys, start| match (start, keys.first()) {
            (Some(start), _) => keyset::past(self.dialect, keys, start, false),
            (None, Some(first)) if self.mirror.is_some() || !keyset::nulls_in_place(self.dialect, first) => {
                keyset::everything(self.dialect, first)
            }
            (None, _) => Vec::new(),
        });
        if let [only] = ranges.as_slice() {
            return format!("SELECT {list} FROM {only} LIMIT {}", limit.exact());
        }
        let arm =
            |rows| format!("SELECT * FROM (SELECT {list} FROM {rows} LIMIT {}) arm", limit.with_skipped());
        format!("{} LIMIT {}", ranges.iter().map(arm).collect::<Vec<_>>().join(" UNION ALL "), limit.exact())
    }

    /// Whether a record comes before the page, if that is wanted and possible.
    pub fn behind(&self, window: Window<'_>) -> Option<String> {
        let Path { rows, keys, start } = &self.table;
        if !window.looks_behind() {
            return None;
        }
        if window.offset > 0 {
            return Some(format!("EXISTS (SELECT 1 FROM {rows})"));
        }
        let start = start.as_ref()?;
        if !self.indexed {
            let earlier = keyset::past(self.dialect, &keyset::reversed(keys), start, true);
            return Some(format!("EXISTS (SELECT 1 FROM {rows} AND {})", keyset::union(&earlier)));
        }
        // Ordered, each is a seek to the nearest row, where PostgreSQL might answer `EXISTS` with a scan.
        let ranges =
            self.seeks(true, |keys, start| keyset::past(self.dialect, keys, start.unwrap_or_default(), true));
        let probes: String =
            ranges.iter().map(|rows| format!("(SELECT TRUE FROM {rows} LIMIT 1), ")).collect();
        Some(format!("coalesce({probes}FALSE)"))
    }

    /// The rows of each range with their `ORDER BY`. No ranges mean all rows.
    fn seeks(&self, backward: bool, ranges: impl Fn(&[Key], Option<&Position>) -> Vec<Range>) -> Vec<String> {
        let walk = |path: &Path| {
            let keys = if backward { keyset::reversed(&path.keys) } else { path.keys.clone() };
            (ranges(&keys, path.start.as_deref()), keys)
        };
        let seek = |path: &Path, range: &Range, keys: &[Key]| {
            format!("{} AND {} ORDER BY {}", path.rows, range.condition, keyset::order_by(keys, true))
        };
        let (found, keys) = walk(&self.table);
        if found.is_empty() || !self.indexed {
            let bounded = self.table.start.as_ref().map(|_| format!(" AND {}", keyset::union(&found)));
            let order = keyset::order_by(&keys, false);
            return vec![format!("{}{} ORDER BY {order}", self.table.rows, bounded.unwrap_or_default())];
        }
        let Some(mirror) = &self.mirror else {
            return found.iter().map(|range| seek(&self.table, range, &keys)).collect();
        };
        // `attribute_index` has no nulls. In the table, they are in order by the keys that remain.
        let (mirrored, mirror_keys) = walk(mirror);
        let either = |(range, mirrored): (&Range, &Range)| match range.null {
            true => format!(
                "{} AND {} ORDER BY {}",
                self.table.rows,
                range.condition,
                keyset::order_by(&keys[1..], false)
            ),
            false => seek(mirror, mirrored, &mirror_keys),
        };
        found.iter().zip(&mirrored).map(either).collect()
    }
}
