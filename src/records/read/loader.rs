//! The dataloader behind every read by id or by parent.

use std::collections::HashMap;
use std::ops::Range;

use dataloader::BatchFn;
use dataloader::non_cached::Loader;

use crate::error::{Error, Result};
use crate::store::{Conn, Rows, Statement};
use crate::value::RecordId;

/// A statement, and the column that says which id each of its rows is for. One id's rows are adjacent.
pub(super) struct Keyed<L> {
    pub statement: Statement,
    pub column: usize,
    /// Whatever else the caller needs to read the result.
    pub layout: L,
}

pub(super) struct Loaded<L> {
    pub rows: Rows,
    pub layout: L,
    /// The rows of each id asked for, repeats included.
    pub ranges: Vec<Range<usize>>,
}

impl<L> Loaded<L> {
    /// The result of a statement that has no parents.
    pub fn whole(rows: Rows, layout: L) -> Self {
        Self { ranges: std::iter::once(0..rows.len()).collect(), rows, layout }
    }
}

type Prepare<'a, L> = &'a (dyn Fn(&[RecordId]) -> Result<Keyed<L>> + Sync);

/// Runs one statement for all of `ids`, with each of them in it once. None if there are no ids.
pub(super) async fn load<L: Send>(
    conn: &Conn,
    ids: &[RecordId],
    prepare: Prepare<'_, L>,
) -> Result<Option<Loaded<L>>> {
    let mut outcome = None;
    // A resolver brings a whole level at once, so there is nothing to wait for and no reason to split it.
    let loader = Loader::new(Batch { conn, prepare, outcome: &mut outcome })
        .with_max_batch_size(usize::MAX)
        .with_yield_count(0);
    // The loader hashes each key that it is given several times over, repeats too.
    let mut distinct = ids.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    let found = loader.try_load_many(distinct).await;
    drop(loader);
    let Some((rows, layout)) = outcome.transpose()? else { return Ok(None) };
    let found = found.map_err(Error::internal)?;
    let ranges = ids.iter().map(|id| found.get(id).cloned().unwrap_or_default()).collect();
    Ok(Some(Loaded { rows, layout, ranges }))
}

/// Its values are places in one shared result, so that no row is copied.
struct Batch<'a, L> {
    conn: &'a Conn,
    prepare: Prepare<'a, L>,
    outcome: &'a mut Option<Result<(Rows, L)>>,
}

impl<L> BatchFn<RecordId, Range<usize>> for Batch<'_, L> {
    async fn load(&mut self, ids: &[RecordId]) -> HashMap<RecordId, Range<usize>> {
        let mut ids = ids.to_vec();
        // In order, neighbouring ids share index pages.
        ids.sort_unstable();
        let mut ranges = vec![0..0; ids.len()];
        *self.outcome = Some(match (self.prepare)(&ids) {
            Ok(Keyed { statement, column, layout }) => self.conn.query(statement).await.map(|rows| {
                for row in 0..rows.len() {
                    let place = rows.get(row, column).as_id().and_then(|id| ids.binary_search(&id).ok());
                    if let Some(range) = place.and_then(|place| ranges.get_mut(place)) {
                        *range = if range.end == 0 { row } else { range.start }..row + 1;
                    }
                }
                (rows, layout)
            }),
            Err(error) => Err(error),
        });
        ids.into_iter().zip(ranges).collect()
    }
}
