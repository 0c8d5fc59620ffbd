//! The caller's grants, applied to past states of records, which are in memory and in no table.

use crate::access::{Caller, Rule};
use crate::error::Result;
use crate::metadata::{Action, Object};
use crate::store::sql::{Place, Source, Sql};
use crate::store::{Column, Conn, Param, Rows};
use crate::value::Record;

/// A statement has room for only so many parameters and columns.
const PER_STATEMENT: usize = 500;

/// For each record, whether each rule holds on it.
pub(crate) async fn judge(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    records: &[&Record],
    rules: &[&Rule],
) -> Result<Vec<Vec<bool>>> {
    if rules.is_empty() {
        return Ok(vec![Vec::new(); records.len()]);
    }
    let mut answers: Vec<Vec<bool>> = Vec::with_capacity(records.len());
    while answers.len() < records.len() {
        let mut sql = Sql::new(conn.dialect(), caller);
        let mut tests = Vec::new();
        for record in records.iter().skip(answers.len()) {
            for rule in rules {
                tests.push(format!(
                    "({}) IS TRUE",
                    sql.rule(Source { object, place: Place::Memory(record) }, rule)?
                ));
            }
            if sql.bound().max(tests.len()) > PER_STATEMENT {
                break;
            }
        }
        let rows = conn.query(sql.finish(format!("SELECT {}", tests.join(", ")))).await?;
        let holds: Vec<bool> = (0..tests.len()).map(|column| rows.get(0, column).is_true()).collect();
        answers.extend(holds.chunks(rules.len()).map(<[bool]>::to_vec));
    }
    Ok(answers)
}

/// The row that reading the record by its id would have given in that state; none if it is hidden.
pub(crate) async fn row(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    record: &Record,
    columns: &[Column],
) -> Result<Rows> {
    let mut sql = Sql::new(conn.dialect(), caller);
    let source = Source { object, place: Place::Memory(record) };
    let mut list = vec![sql.id(source)];
    for column in columns {
        list.push(match *column {
            Column::Field(field) => sql.field(source, object.field(field)?)?,
            Column::Linked { lookup, target, field } => sql.linked(source, lookup, target, field)?,
            Column::Version => sql.param(Param::Int(record.version)),
            Column::Can(action) => {
                format!("({}) IS TRUE", sql.rule(source, caller.shape.rows(object.id, action))?)
            }
        });
    }
    let visible = sql.rule(source, caller.shape.rows(object.id, Action::Read))?;
    conn.query(sql.finish(format!("SELECT {} WHERE {visible}", list.join(", ")))).await
}
