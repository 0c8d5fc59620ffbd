//! Helpers for statements that are written once for both dialects.

use super::{Dialect, Param, SqlType, Statement};
use crate::value::RecordId;

/// A statement from text whose parameters are written `$1`, `$2` and so on.
pub(super) fn bound(dialect: Dialect, sql: &str, params: Vec<Param>) -> Statement {
    let sql = match dialect {
        Dialect::Postgres => sql.to_owned(),
        // `$.` begins a JSON path.
        Dialect::Sqlite => sql.replace('$', "?").replace("'?.", "'$."),
    };
    Statement { sql, params }
}

/// Whether `value` is in the bound `array`.
pub(super) fn among(dialect: Dialect, value: &str, array: &str) -> String {
    match dialect {
        Dialect::Sqlite => format!("{value} IN (SELECT value FROM json_each({array}))"),
        Dialect::Postgres => format!("{value} = ANY({array})"),
    }
}

pub(super) fn id_array(ids: &[RecordId]) -> Param {
    Param::Array(SqlType::Uuid, ids.iter().map(|id| Param::Uuid(id.0)).collect())
}

/// Whether `value` is one of `ids`. `bind` adds a parameter and gives its name.
pub(super) fn one_of(
    dialect: Dialect,
    value: &str,
    ids: &[RecordId],
    bind: impl FnOnce(Param) -> String,
) -> String {
    match ids {
        [id] => format!("{value} = {}", bind(Param::Uuid(id.0))),
        _ => among(dialect, value, &bind(id_array(ids))),
    }
}

/// Adds a parameter for [`bound`], and gives its name.
pub(super) fn push(params: &mut Vec<Param>, param: Param) -> String {
    params.push(param);
    format!("${}", params.len())
}

pub(super) fn optional_id(id: Option<RecordId>) -> Param {
    id.map_or(Param::Null(SqlType::Uuid), |id| Param::Uuid(id.0))
}

/// Bound rows as a table `g` with the columns `c0`, `c1` and so on. Its text is the same for any number of
/// rows past one.
#[derive(Default)]
pub(super) struct Given {
    columns: Vec<(SqlType, Vec<Param>)>,
}

impl Given {
    /// Adds a column, and gives its name.
    pub fn column(&mut self, ty: SqlType, values: Vec<Param>) -> String {
        self.columns.push((ty, values));
        format!("g.c{}", self.columns.len() - 1)
    }

    /// The table, for `FROM`.
    pub fn table(self, dialect: Dialect, params: &mut Vec<Param>) -> String {
        let count = self.columns.first().map_or(0, |(_, values)| values.len());
        let columns = self.columns.into_iter().enumerate();
        let join = |parts: Vec<String>| parts.join(", ");
        if count == 1 {
            let cells =
                columns.flat_map(|(index, (_, values))| values.into_iter().map(move |cell| (index, cell)));
            let cells = cells.map(|(index, cell)| format!("{} AS c{index}", push(params, cell)));
            return format!("(SELECT {}) g", join(cells.collect()));
        }
        if dialect == Dialect::Postgres {
            let (names, arrays) = columns
                .map(|(index, (ty, values))| (format!("c{index}"), push(params, Param::Array(ty, values))))
                .unzip();
            return format!("unnest({}) g({})", join(arrays), join(names));
        }
        let mut rows = vec![Vec::with_capacity(columns.len()); count];
        let mut cells = Vec::new();
        for (index, (_, values)) in columns {
            cells.push(format!("value ->> {index} AS c{index}"));
            for (row, value) in rows.iter_mut().zip(values) {
                row.push(match value {
                    Param::Text(text) | Param::Jsonb(text) => text.into(),
                    other => other.to_json(dialect),
                });
            }
        }
        let rows = push(params, Param::Text(serde_json::Value::from(rows).to_string()));
        // SQLite's binary JSON is parsed once, not once for each cell.
        format!("(SELECT {} FROM jsonb_each({rows})) g", join(cells))
    }
}
