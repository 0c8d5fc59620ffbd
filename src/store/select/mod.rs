//! The statements that read records, and how to read their results.

mod aggregate;
mod columns;
mod cursor;
mod figure;
pub(crate) mod in_memory;
mod keyset;
mod page;
mod records;
mod walk;

pub(crate) use aggregate::Aggregate;
pub(crate) use columns::by_ids;
pub(crate) use cursor::Cursors;
pub(crate) use page::{PageLayout, page};
pub(super) use records::records_in;
pub(crate) use records::{RowLock, records};

use super::sql::Sql;
use super::text::id_array;
use crate::value::RecordId;

/// Binds a list of ids. PostgreSQL is kept from seeing its length, or it would plan again for each short one.
fn bind_ids(sql: &mut Sql<'_>, ids: &[RecordId]) -> String {
    let array = sql.param(id_array(ids));
    sql.pick(array.clone(), format!("(SELECT {array})::uuid[]"))
}

/// The ids as a table `p` with the column `value`.
fn parent_table(sql: &mut Sql<'_>, ids: &[RecordId]) -> String {
    let array = bind_ids(sql, ids);
    sql.pick(format!("json_each({array}) p"), format!("unnest({array}) p(value)"))
}
