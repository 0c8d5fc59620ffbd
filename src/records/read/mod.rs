//! Reads. Each costs one statement, however many parents or ids it is given.

mod loader;
mod pages;
mod readable;

use std::sync::Arc;

use loader::{Keyed, Loaded, load};
pub(crate) use pages::{Page, Pages};

use super::Session;
use crate::access::Rule;
use crate::error::{Error, Result};
use crate::metadata::{Action, Object};
use crate::store::select::{self, Aggregate, RowLock};
use crate::store::{Column, Filter, Grouping, Measure, Parents, Rows};
pub(crate) use crate::store::{Group, PageRequest, Window};
use crate::value::{Record, RecordId, Value};

/// Records looked up by id.
#[derive(Default)]
pub(crate) struct Found {
    pub rows: Arc<Rows>,
    /// For each id asked for, its row; none if it is missing or hidden.
    pub positions: Vec<Option<usize>>,
}

impl Session {
    pub async fn by_ids(&self, object: &Object, columns: &[Column], ids: &[RecordId]) -> Result<Found> {
        if let Some(found) = self.past_by_ids(object, columns, ids).await? {
            return Ok(found);
        }
        if let ([], [id]) = (columns, ids)
            && self.is_known_to_be_readable(*id)
        {
            return Ok(Found { rows: Arc::new(Rows::of_id(*id)), positions: vec![Some(0)] });
        }
        let loaded = load(&self.conn, ids, &|ids| {
            let statement = select::by_ids(self.conn.dialect(), &self.caller, object, columns, ids)?;
            Ok(Keyed { statement, column: 0, layout: () })
        })
        .await?;
        Ok(loaded.map_or_else(Found::default, |Loaded { rows, ranges, .. }| Found {
            rows: Arc::new(rows),
            positions: ranges.into_iter().map(|mut range| range.next()).collect(),
        }))
    }

    /// Spares `create… { id }` a round trip: nothing has been written since, and no rule can hide the record.
    fn is_known_to_be_readable(&self, id: RecordId) -> bool {
        let progress = self.progress();
        progress.just_created == Some((id, progress.writes))
            && *self.caller.shape.rows(id.object(), Action::Read) == Rule::Always
    }

    /// The groups of each parent, ordered by key. With no grouping, each has exactly one.
    pub async fn aggregate(
        &self,
        object: &Object,
        parents: Parents<'_>,
        filter: &Filter,
        grouping: Option<&Grouping>,
        measures: &[Measure],
    ) -> Result<Vec<Vec<Group>>> {
        let (dialect, max_rows) = (self.conn.dialect(), self.max_rows());
        let aggregate = Aggregate { object, filter, grouping, measures };
        let loaded = match parents {
            Parents::None => {
                let (statement, layout) = aggregate.statement(dialect, &self.caller, parents, max_rows)?;
                Some(Loaded::whole(self.conn.query(statement).await?, layout))
            }
            Parents::Of(relation, ids) => {
                load(&self.conn, ids, &|ids| {
                    let parents = Parents::Of(relation, ids);
                    let (statement, layout) =
                        aggregate.statement(dialect, &self.caller, parents, max_rows)?;
                    Ok(Keyed { statement, column: layout.parent, layout })
                })
                .await?
            }
        };
        let Some(Loaded { rows, layout, ranges }) = loaded else { return Ok(Vec::new()) };
        // Repeated parents share their rows, but each gets groups of its own.
        self.check_count(ranges.iter().map(ExactSizeIterator::len).sum())?;
        let undivided = grouping.is_none_or(|grouping| grouping.by.is_empty() && grouping.limit > 0);
        let groups = ranges.into_iter().map(|range| {
            if range.is_empty() && undivided {
                return Ok(vec![Group { measures: vec![Value::Null; measures.len()], ..Group::default() }]);
            }
            range.map(|row| layout.group(&rows, row)).collect()
        });
        groups.collect()
    }

    /// Up to `limit` matching records with ids past `after`, in id order, with every stored field that the
    /// caller can read.
    pub async fn records(
        &self,
        object: &Object,
        filter: &Filter,
        after: Option<RecordId>,
        limit: usize,
    ) -> Result<Vec<Record>> {
        select::records(&self.conn, &self.caller, object, filter, after, Some(limit), RowLock::None).await
    }

    /// Where a statement stops. A response's records fit, with a spare row for each one as a parent.
    pub(super) fn max_rows(&self) -> usize {
        self.settings.limits.response_records.min(i32::MAX as usize) * 2 + 2
    }

    /// Refuses a result that may have been cut short.
    pub(super) fn check_count(&self, rows: usize) -> Result<()> {
        if rows < self.max_rows() {
            return Ok(());
        }
        let limit = self.settings.limits.response_records;
        Err(Error::limit("response_records", format_args!("The response has more than {limit} records")))
    }
}
