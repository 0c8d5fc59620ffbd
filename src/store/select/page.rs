//! One page of records, at the root or for each of many parents, in one statement.

use super::columns::select_list;
use super::walk::{Limit, Walk};
use super::{Cursors, keyset, parent_table};
use crate::access::Caller;
use crate::error::Result;
use crate::store::sql::{Key, Scan, Sql, is_selective};
use crate::store::{Dialect, PageRequest, Parents, Statement};

/// Where things are in a page's result.
///
/// A parent's rows are adjacent and in the requested order. Looking ahead adds the next row, if there is
/// one. A parent with an empty page may have one row with no id, to carry `behind`.
pub(crate) struct PageLayout {
    pub cursors: Cursors,
    /// The parent's id.
    pub parent: usize,
    /// Whether any record comes before the page, in the direction that it was taken.
    pub behind: usize,
}

/// Reads at most `max_rows` rows over all parents.
pub(crate) fn page(
    dialect: Dialect,
    caller: &Caller,
    request: &PageRequest<'_>,
    max_rows: usize,
) -> Result<(Statement, PageLayout)> {
    let PageRequest { object, parents, window, .. } = *request;
    let mut sql = Sql::new(dialect, caller);
    let sorted =
        request.order.first().filter(|key| key.through.is_empty() && matches!(parents, Parents::None));
    let sorted = sorted.map(|key| object.field(key.field)).transpose()?.filter(|field| field.is_mirrored());
    if sorted.is_some_and(|field| !is_selective(object, request.filter, Some(field))) {
        sql.plan_once();
    }
    let scan = sql.scan(object)?;
    let order = sql.order(&scan, request.order, matches!(parents, Parents::None))?;

    let mut list = select_list(&mut sql, scan.source, request.columns)?;
    let selected = if window.cursors || window.from_end { order.keys.as_slice() } else { &[] };
    list.extend(selected.iter().enumerate().map(|(index, key)| format!(", {} AS k{index}", key.sql)));
    let cursors = Cursors::new(object, request.order, &order.keys, 1 + request.columns.len());
    let parent = 1 + request.columns.len() + selected.len();

    let walk = Walk::new(&mut sql, &scan, &order, request, &cursors)?;
    let behind = walk.behind(window);
    let limit = Limit::new(&mut sql, window);
    // Rows taken from the end come last first, and have to be turned round.
    let by_selected = || {
        let selected = |(index, key): (usize, &Key)| Key { sql: format!("r.k{index}"), ..key.clone() };
        keyset::order_by(&order.keys.iter().enumerate().map(selected).collect::<Vec<_>>(), false)
    };
    let (parent_rows, resort) = match parents {
        Parents::None if behind.is_none() && !window.from_end => {
            let text = walk.select(&list, &limit);
            return Ok((sql.finish(text), PageLayout { cursors, parent, behind: parent + 1 }));
        }
        Parents::None => ("(SELECT NULL AS value) p".to_owned(), ""),
        Parents::Of(_, ids) => (parent_table(&mut sql, ids), "p.value, "),
    };
    let (from, extra) = match behind {
        // The offset keeps the subquery apart, so that it runs once for each parent.
        Some(behind) => (
            format!(
                "(SELECT p.value, {behind} AS behind FROM {parent_rows} LIMIT {max_rows} OFFSET 0) p LEFT JOIN"
            ),
            "p.value, p.behind",
        ),
        None => (format!("{parent_rows} {}", sql.pick("CROSS JOIN", "JOIN")), "p.value"),
    };
    let text = if dialect == Dialect::Sqlite && matches!(parents, Parents::Of(..)) {
        // SQLite has no LATERAL, but a subquery in a condition may refer to the parent.
        let Scan { alias, table, .. } = &scan;
        format!(
            "SELECT {list}, {extra} FROM {from} {table} ON {alias}.tenant_id = {} AND {alias}.id IN ({}){} \
             ORDER BY p.value, {}",
            sql.tenant(),
            walk.select(&format!("{alias}.id"), &limit),
            order.joins,
            keyset::order_by(&order.keys, false),
        )
    } else {
        let resort =
            if window.from_end { format!(" ORDER BY {resort}{}", by_selected()) } else { String::new() };
        let rows = walk.select(&list, &limit);
        format!("SELECT r.*, {extra} FROM {from} {}({rows}) r ON TRUE{resort}", sql.pick("", "LATERAL "))
    };
    Ok((sql.finish(format!("{text} LIMIT {max_rows}")), PageLayout { cursors, parent, behind: parent + 1 }))
}
