//! Pieces of SQL that depend on no caller: how tables, stored values and types are written.

use crate::metadata::{Field, Object, Storage, Table};
use crate::store::{Dialect, SqlType, codec};

/// The table that runtime objects share.
pub(in crate::store) const SHARED_TABLE: &str = "runtime_records";

/// Joins conditions with `AND` or `OR` as a balanced tree, since SQLite bounds an expression's depth.
pub(in crate::store) fn join(parts: &[String], operator: &str) -> Option<String> {
    if parts.len() > 8 {
        let (left, right) = parts.split_at(parts.len() / 2);
        return Some(format!("({} {operator} {})", join(left, operator)?, join(right, operator)?));
    }
    match parts {
        [] => None,
        [only] => Some(only.clone()),
        _ => Some(format!("({})", parts.join(&format!(" {operator} ")))),
    }
}

/// The quoted name of an object's table. Storage names hold only `a-z`, `0-9` and `_`.
pub(in crate::store) fn table(object: &Object) -> String {
    match &object.table {
        Table::Own(name) => format!("\"{name}\""),
        Table::Shared => SHARED_TABLE.to_owned(),
    }
}

/// A stored field's value with no rule applied. `prefix` is an alias and a dot, or empty in DDL.
pub(in crate::store) fn stored(dialect: Dialect, prefix: &str, field: &Field) -> String {
    if let Storage::Column(name) = &field.storage {
        return format!("{prefix}\"{name}\"");
    }
    let key = field.id.0;
    match (dialect, codec::sql_type(&field.ty, dialect)) {
        (Dialect::Sqlite, SqlType::Float) => format!("CAST({prefix}extra ->> '$.\"{key}\"' AS REAL)"),
        (Dialect::Sqlite, _) => format!("({prefix}extra ->> '$.\"{key}\"')"),
        (Dialect::Postgres, SqlType::Jsonb) => format!("({prefix}extra -> '{key}')"),
        (Dialect::Postgres, SqlType::Text) => format!("({prefix}extra ->> '{key}')"),
        (Dialect::Postgres, ty) => format!("({prefix}extra ->> '{key}')::{}", type_name(dialect, ty)),
    }
}

/// Text in lower case, beyond ASCII too, ordered by code point. Indexes on text hold this expression.
pub(in crate::store) fn fold(dialect: Dialect, text: &str) -> String {
    let is_column = text.ends_with('"') && !text.contains(' ');
    let is_attribute =
        text.split_once("extra ->> ").is_some_and(|(row, key)| ![row, key].concat().contains(' '));
    match dialect {
        Dialect::Sqlite => format!("plinth_lower({text})"),
        // ICU takes five times as long, so ASCII goes round it where naming the text again costs little.
        Dialect::Postgres if is_column || is_attribute => format!(
            "(CASE WHEN octet_length({text}) = length({text}) THEN lower({text} COLLATE \"C\") \
             ELSE lower({text} COLLATE \"und-x-icu\") COLLATE \"C\" END)"
        ),
        Dialect::Postgres => format!("(lower(({text}) COLLATE \"und-x-icu\") COLLATE \"C\")"),
    }
}

pub(in crate::store) fn type_name(dialect: Dialect, ty: SqlType) -> &'static str {
    let (sqlite, postgres) = match ty {
        SqlType::Bool => ("integer", "boolean"),
        SqlType::Int => ("integer", "bigint"),
        SqlType::Float => ("real", "double precision"),
        SqlType::Numeric => ("text", "numeric"),
        SqlType::Text => ("text", "text"),
        SqlType::Date => ("text", "date"),
        SqlType::Time => ("text", "time"),
        SqlType::Timestamp => ("integer", "timestamptz"),
        SqlType::Uuid => ("text", "uuid"),
        SqlType::Jsonb => ("text", "jsonb"),
        SqlType::Bytes => ("blob", "bytea"),
    };
    if dialect == Dialect::Sqlite { sqlite } else { postgres }
}
