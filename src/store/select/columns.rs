//! The columns of a result, and records by their ids.

use super::bind_ids;
use crate::access::Caller;
use crate::error::Result;
use crate::metadata::Object;
use crate::store::sql::{Source, Sql};
use crate::store::text::among;
use crate::store::{Column, Dialect, Param, Statement};
use crate::value::RecordId;

/// The id, then each of `columns`.
pub(super) fn select_list<'a>(sql: &mut Sql<'a>, source: Source<'a>, columns: &[Column]) -> Result<String> {
    let mut list = sql.id(source);
    for column in columns {
        list += ", ";
        list += &match *column {
            Column::Field(field) => sql.field(source, source.object.field(field)?)?,
            Column::Linked { lookup, target, field } => sql.linked(source, lookup, target, field)?,
            Column::Version => sql.version(source),
            Column::Can(action) => {
                format!("({}) IS TRUE", sql.rule(source, sql.caller.shape.rows(source.object.id, action))?)
            }
        };
    }
    Ok(list)
}

/// The records among `ids` that the caller can read, in any order.
pub(crate) fn by_ids(
    dialect: Dialect,
    caller: &Caller,
    object: &Object,
    columns: &[Column],
    ids: &[RecordId],
) -> Result<Statement> {
    let mut sql = Sql::new(dialect, caller);
    let scan = sql.scan(object)?;
    let list = select_list(&mut sql, scan.source, columns)?;
    let id = format!("{}.id", scan.alias);
    let wanted = match ids {
        [only] => format!("{id} = {}", sql.param(Param::Uuid(only.0))),
        _ => among(dialect, &id, &bind_ids(&mut sql, ids)),
    };
    Ok(sql.finish(format!("SELECT {list} FROM {} WHERE {} AND {wanted}", scan.table, scan.visible)))
}
