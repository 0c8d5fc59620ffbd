//! Works out the parts of an expression that need other records.

use super::sql::{Place, Source, Sql};
use super::{Conn, codec};
use crate::access::Caller;
use crate::error::Result;
use crate::formula::{Expr, Inputs};
use crate::metadata::Object;
use crate::value::{Record, Value};

/// The value of each expression on a record in memory, in one statement.
pub(crate) async fn values(
    conn: &Conn,
    caller: &Caller,
    object: &Object,
    record: &Record,
    inputs: Inputs<'_>,
    exprs: &[&Expr],
) -> Result<Vec<Value>> {
    let mut sql = Sql::new(conn.dialect(), caller);
    let source = Source { object, place: Place::Memory(record) };
    let columns =
        exprs.iter().map(|expr| sql.expr_given(source, expr, inputs)).collect::<Result<Vec<_>>>()?;
    let rows = conn.query(sql.finish(format!("SELECT {}", columns.join(", ")))).await?;
    exprs.iter().enumerate().map(|(column, expr)| codec::decode(rows.get(0, column), &expr.ty)).collect()
}
