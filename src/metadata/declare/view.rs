//! Builders of list views and page layouts.

use super::{Direction, owned};
use crate::metadata::{FilterDef, LayoutDef, SectionDef, SortDef, ViewDef};
use crate::value::Json;

/// A list view, for [`ObjectBuilder::view`](super::ObjectBuilder::view).
#[derive(Clone, Debug)]
#[must_use]
pub struct ViewBuilder(pub(super) ViewDef);

/// A named list of records.
pub fn view(name: &str, label: &str) -> ViewBuilder {
    ViewBuilder(ViewDef { name: name.to_owned(), label: Some(label.to_owned()), ..ViewDef::default() })
}

impl ViewBuilder {
    /// The fields that a client shows.
    pub fn columns(mut self, fields: &[&str]) -> Self {
        self.0.columns = owned(fields);
        self
    }

    /// Adds a test that must hold. For an operator that takes no value, such as `past_due`, pass `()`.
    pub fn filter(mut self, field: &str, operator: &str, value: impl Into<Json>) -> Self {
        self.0.filters.push(filter(field, operator, value.into()));
        self
    }

    /// Adds a key to its order.
    pub fn sort(mut self, field: &str, direction: Direction) -> Self {
        self.0.sort.push(SortDef { field: field.to_owned(), direction, ..SortDef::default() });
        self
    }
}

pub(super) fn filter(field: &str, operator: &str, value: Json) -> FilterDef {
    FilterDef { field: field.to_owned(), operator: operator.to_owned(), value, ..FilterDef::default() }
}

/// A page layout, for [`ObjectBuilder::layout`](super::ObjectBuilder::layout).
#[derive(Clone, Debug)]
#[must_use]
pub struct LayoutBuilder(pub(super) LayoutDef);

/// How a form arranges a record's fields.
pub fn layout(name: &str) -> LayoutBuilder {
    LayoutBuilder(LayoutDef { name: Some(name.to_owned()), ..LayoutDef::default() })
}

impl LayoutBuilder {
    /// Adds a section that shows `fields` in so many columns.
    pub fn section(mut self, label: &str, columns: u8, fields: &[&str]) -> Self {
        let (label, columns, fields) = (label.to_owned(), Some(columns), owned(fields));
        self.0.sections.push(SectionDef { label, columns, fields, ..SectionDef::default() });
        self
    }
}
