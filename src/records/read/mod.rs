//! Reads. Each costs one statement, however many parents or ids it is given.

use std::ops::Range;
use std::sync::Arc;

use super::Session;
use crate::error::Result;
use crate::metadata::{Object, SortKey};
use crate::store::{Column, Filter, Grouping, Measure, Parents, Rows};
use crate::value::{Record, RecordId, Type, Value};

/// One page of records for each parent.
pub(crate) struct PageRequest<'a> {
    pub object: &'a Object,
    pub parents: Parents<'a>,
    pub filter: &'a Filter,
    /// The id breaks ties, and alone orders when this is empty.
    pub order: &'a [SortKey],
    pub columns: &'a [Column],
    pub window: Window<'a>,
}

/// Which part of the ordered records a page is.
#[derive(Clone, Copy, Default)]
pub(crate) struct Window<'a> {
    pub size: usize,
    /// Take the page from the end, as `last` does. Its rows still come in the requested order.
    pub from_end: bool,
    pub after: Option<&'a str>,
    pub before: Option<&'a str>,
    pub offset: usize,
    /// Whether [`Pages::cursor`] will be called.
    pub cursors: bool,
    /// Whether `has_next` and `has_previous` will be read.
    pub neighbours: bool,
}

pub(crate) struct Pages {
    pub rows: Arc<Rows>,
    /// One for each parent, in their order, repeats included; one alone without parents.
    pub pages: Vec<Page>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Page {
    pub rows: Range<usize>,
    pub has_next: bool,
    pub has_previous: bool,
}

impl Pages {
    pub fn cursor(&self, row: usize) -> Result<String> {
        todo!()
    }
}

/// Records looked up by id.
pub(crate) struct Found {
    pub rows: Arc<Rows>,
    /// For each id asked for, its row; none if it is missing or hidden.
    pub positions: Vec<Option<usize>>,
}

/// The figures of one group of records.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    /// One value for each field of the grouping.
    pub key: Vec<Value>,
    pub count: i64,
    /// One value for each measure. Decimals have the places that they are shown with.
    pub measures: Vec<Value>,
}

impl Session {
    pub async fn by_ids(&self, object: &Object, columns: &[Column], ids: &[RecordId]) -> Result<Found> {
        todo!()
    }

    pub async fn pages(&self, request: PageRequest<'_>) -> Result<Pages> {
        todo!()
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
        todo!()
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
        todo!()
    }

    /// Whether the caller can read each of these records of `object`, as it is in memory, and it matches.
    pub async fn matches(&self, object: &Object, records: &[&Record], filter: &Filter) -> Result<Vec<bool>> {
        todo!()
    }
}
