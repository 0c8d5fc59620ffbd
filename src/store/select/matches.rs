//! Tries a filter on records that are in memory, as subscriptions do with each change.

use crate::access::Caller;
use crate::error::Result;
use crate::metadata::{Action, Object};
use crate::store::sql::{Place, Source, Sql};
use crate::store::{Conn, Filter};
use crate::value::Record;

/// Each record binds the filter's values again, and a statement has room for only so many.
const PARAMS_PER_STATEMENT: usize = 1_000;
const RECORDS_PER_STATEMENT: usize = 32;

/// Whether the caller can read each record, as it is in memory, and it matches.
pub(crate) async fn matches(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    records: &[&Record],
    filter: &Filter,
) -> Result<Vec<bool>> {
    let mut answers = Vec::with_capacity(records.len());
    while answers.len() < records.len() {
        let mut sql = Sql::new(conn.dialect(), caller);
        let mut tests = Vec::new();
        for record in records.iter().skip(answers.len()).take(RECORDS_PER_STATEMENT) {
            let source = Source { object, place: Place::Memory(record) };
            let visible = sql.rule(source, caller.shape.rows(object.id, Action::Read))?;
            tests.push(format!("({visible} AND {}) IS TRUE", sql.filter(source, filter)?));
            if sql.bound() > PARAMS_PER_STATEMENT {
                break;
            }
        }
        let rows = conn.query(sql.finish(format!("SELECT {}", tests.join(", ")))).await?;
        answers.extend((0..tests.len()).map(|column| rows.get(0, column).is_true()));
    }
    Ok(answers)
}
