//! Grants and filters, applied to records that are in memory and in no table, such as past states. Their
//! lookups lead to the `departed` too, which are deleted records as they last were.

use super::columns::select_list;
use crate::access::{Caller, Rule};
use crate::error::Result;
use crate::metadata::{Action, Object};
use crate::store::sql::{Place, Source, Sql};
use crate::store::{Column, Conn, Filter, Rows};
use crate::value::Record;

/// Each record binds its values again, and a statement has room for only so many parameters and columns.
const PER_STATEMENT: usize = 500;

/// For each record, whether each rule holds on it.
pub(crate) async fn judge(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    records: &[&Record],
    rules: &[&Rule],
    departed: &[Record],
) -> Result<Vec<Vec<bool>>> {
    if rules.is_empty() {
        return Ok(vec![Vec::new(); records.len()]);
    }
    let answers = ask(conn, caller, object, records, departed, |sql, source| {
        rules.iter().map(|rule| sql.rule(source, rule)).collect()
    });
    Ok(answers.await?.chunks(rules.len()).map(<[bool]>::to_vec).collect())
}

/// Whether the caller can read each record, and it matches.
pub(crate) async fn matches(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    records: &[&Record],
    filter: &Filter,
    departed: &[Record],
) -> Result<Vec<bool>> {
    let answers = ask(conn, caller, object, records, departed, |sql, source| {
        let visible = sql.rule(source, caller.shape.rows(object.id, Action::Read))?;
        Ok(vec![format!("{visible} AND {}", sql.filter(source, filter)?)])
    });
    answers.await
}

/// The row that reading the record by its id would give in this state; none if it is hidden.
pub(crate) async fn row(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    record: &Record,
    columns: &[Column],
    departed: &[Record],
) -> Result<Rows> {
    let mut sql = Sql::new(conn.dialect(), caller);
    sql.remember(departed);
    let source = Source { object, place: Place::Memory(record) };
    let list = select_list(&mut sql, source, columns)?;
    let visible = sql.rule(source, caller.shape.rows(object.id, Action::Read))?;
    conn.query(sql.finish(format!("SELECT {list} WHERE {visible}"))).await
}

/// Whether each of each record's `conditions` is true, in one list.
async fn ask<'a>(
    conn: &Conn,
    caller: &'a Caller,
    object: &'a Object,
    records: &[&'a Record],
    departed: &'a [Record],
    conditions: impl Fn(&mut Sql<'a>, Source<'a>) -> Result<Vec<String>>,
) -> Result<Vec<bool>> {
    let (mut answers, mut left) = (Vec::new(), records.iter());
    while left.len() > 0 {
        let mut sql = Sql::new(conn.dialect(), caller);
        sql.remember(departed);
        let mut tests = Vec::new();
        while sql.bound().max(tests.len()) <= PER_STATEMENT
            && let Some(record) = left.next()
        {
            let conditions = conditions(&mut sql, Source { object, place: Place::Memory(record) })?;
            tests.extend(conditions.iter().map(|condition| format!("({condition}) IS TRUE")));
        }
        let rows = conn.query(sql.finish(format!("SELECT {}", tests.join(", ")))).await?;
        answers.extend((0..tests.len()).map(|column| rows.get(0, column).is_true()));
    }
    Ok(answers)
}
