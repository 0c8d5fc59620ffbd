//! What can be asked of an object's records, before it becomes SQL.

use std::sync::Arc;

use crate::formula::Expr;
use crate::metadata::{Action, Object, Period, Relation, SortKey};
use crate::value::{FieldId, ObjectId, RecordId, Value};

/// A two-valued condition: `Not` is the exact complement, nulls included.
#[derive(Clone, Debug)]
pub(crate) enum Filter {
    /// Empty, it matches everything.
    All(Vec<Filter>),
    /// Empty, it matches nothing.
    Any(Vec<Filter>),
    Not(Box<Filter>),
    Field(FieldId, Test),
    /// The lookup points at a record of `target` that the caller can read and that matches.
    Lookup {
        field: FieldId,
        target: ObjectId,
        filter: Box<Filter>,
    },
    /// Some related record that the caller can read matches.
    Related(Arc<Relation>, Box<Filter>),
    /// A view's condition, under the caller's grants. Null does not match.
    Expr(Arc<Expr>),
    /// Full-text search over the searchable fields that the caller can read.
    Search(String),
}

impl Filter {
    pub const EVERYTHING: Self = Self::All(Vec::new());

    /// How many lookups and relations it follows.
    pub fn hops(&self) -> usize {
        match self {
            Self::All(filters) | Self::Any(filters) => filters.iter().map(Self::hops).sum(),
            Self::Not(filter) => filter.hops(),
            Self::Lookup { filter, .. } | Self::Related(_, filter) => 1 + filter.hops(),
            Self::Field(..) | Self::Expr(_) | Self::Search(_) => 0,
        }
    }

    /// Whether, on a record of `object`, it may follow a lookup to `target`.
    pub fn queries(&self, object: &Object, target: ObjectId) -> bool {
        match self {
            Self::All(filters) | Self::Any(filters) => filters.iter().any(|it| it.queries(object, target)),
            Self::Not(filter) => filter.queries(object, target),
            Self::Lookup { target: own, .. } => *own == target,
            Self::Field(field, _) => {
                object.fields.get(field).and_then(|it| it.formula()).is_some_and(|it| it.queries(target))
            }
            Self::Expr(condition) => condition.queries(target),
            Self::Related(..) | Self::Search(_) => false,
        }
    }

    pub fn ids(ids: impl IntoIterator<Item = RecordId>) -> Self {
        Self::Field(FieldId::ID, Test::In(ids.into_iter().map(Value::Id).collect()))
    }
}

/// A test of one field. Only `IsNull` matches null, and no operand is null.
#[derive(Clone, Debug)]
pub(crate) enum Test {
    IsNull,
    Eq(Value),
    In(Vec<Value>),
    Lt(Value),
    Lte(Value),
    Gt(Value),
    Gte(Value),
    Contains(String),
    StartsWith(String),
    EndsWith(String),
    Like(String),
    /// A list field holds at least one of these.
    HasAny(Vec<String>),
    HasAll(Vec<String>),
}

/// Something to read from each record. In a result the id comes first, then these in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    /// Null where the caller's grants hide it.
    Field(FieldId),
    /// A field of the record that `lookup` points at. Null unless that is a `target` which the caller can read.
    Linked {
        lookup: FieldId,
        target: ObjectId,
        field: FieldId,
    },
    Version,
    /// Whether the caller may do this to the record.
    Can(Action),
}

/// Whose records to read: everyone's, or those of each parent.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Parents<'a> {
    None,
    Of(&'a Relation, &'a [RecordId]),
}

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
    /// Whether the rows' cursors will be read.
    pub cursors: bool,
    /// Whether to find out if records follow the page.
    pub next: bool,
    /// Whether to find out if records precede it.
    pub previous: bool,
}

impl Window<'_> {
    /// Whether to look past the page, in the direction that it is taken.
    pub(super) fn looks_ahead(self) -> bool {
        if self.from_end { self.previous } else { self.next }
    }

    pub(super) fn looks_behind(self) -> bool {
        if self.from_end { self.next } else { self.previous }
    }
}

/// A figure over many records. Sums and averages are decimals, or floats for a float field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Sum(FieldId),
    Avg(FieldId),
    Min(FieldId),
    Max(FieldId),
}

/// How to split records before measuring them.
#[derive(Clone, Debug)]
pub(crate) struct Grouping {
    pub by: Vec<FieldId>,
    /// Moves each date or datetime among `by` to the start of its period.
    pub bucket: Option<Period>,
    pub time_zone: jiff::tz::TimeZone,
    /// The most groups per parent.
    pub limit: usize,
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
