//! Builders of pages and dashboards.

use super::view::filter;
use super::{Aggregate, Period, owned, setters};
use crate::metadata::{ComponentDef, ComponentKind, DashboardDef, MeasureDef, PageDef, WidgetDef};
use crate::value::Json;

/// A page, for [`GatewayBuilder::declare`](crate::GatewayBuilder::declare).
#[derive(Clone, Debug)]
#[must_use]
pub struct PageBuilder(pub(super) PageDef);

/// An arrangement of layouts, related lists, views and dashboards.
pub fn page(name: &str, label: &str) -> PageBuilder {
    PageBuilder(PageDef { name: name.to_owned(), label: Some(label.to_owned()), ..PageDef::default() })
}

impl PageBuilder {
    setters! {
        /// What it is for.
        description(&str) => description;
        /// The object whose record it shows. Layouts and related lists need one.
        object(&str) => object;
    }

    /// Adds a layout of its object.
    pub fn layout(self, name: &str) -> Self {
        self.component(ComponentKind::Layout, name, None)
    }

    /// Adds the records of one of its object's relations.
    pub fn related_list(self, relation: &str) -> Self {
        self.component(ComponentKind::RelatedList, relation, None)
    }

    /// Adds a list view of any object.
    pub fn view(self, object: &str, name: &str) -> Self {
        self.component(ComponentKind::View, name, Some(object.to_owned()))
    }

    /// Adds a dashboard.
    pub fn dashboard(self, name: &str) -> Self {
        self.component(ComponentKind::Dashboard, name, None)
    }

    fn component(mut self, kind: ComponentKind, name: &str, object: Option<String>) -> Self {
        self.0.components.push(ComponentDef {
            kind,
            name: name.to_owned(),
            object,
            ..ComponentDef::default()
        });
        self
    }
}

/// A dashboard, for [`GatewayBuilder::declare`](crate::GatewayBuilder::declare).
#[derive(Clone, Debug)]
#[must_use]
pub struct DashboardBuilder(pub(super) DashboardDef);

/// A list of widgets.
pub fn dashboard(name: &str, label: &str) -> DashboardBuilder {
    DashboardBuilder(DashboardDef {
        name: name.to_owned(),
        label: Some(label.to_owned()),
        ..DashboardDef::default()
    })
}

impl DashboardBuilder {
    setters! {
        /// What it is for.
        description(&str) => description;
    }

    /// Adds a widget.
    pub fn widget(mut self, widget: WidgetBuilder) -> Self {
        self.0.widgets.push(widget.0);
        self
    }
}

/// A widget, for [`DashboardBuilder::widget`].
#[derive(Clone, Debug)]
#[must_use]
pub struct WidgetBuilder(WidgetDef);

/// A figure over the records of `object`: their count, until it is given a measure.
pub fn widget(name: &str, label: &str, object: &str) -> WidgetBuilder {
    let (name, label, object) = (name.to_owned(), Some(label.to_owned()), object.to_owned());
    WidgetBuilder(WidgetDef { name, label, object, ..WidgetDef::default() })
}

impl WidgetBuilder {
    setters! {
        /// How the client draws it, such as `bar`.
        chart(&str) => kind;
        /// The period by which dates are grouped.
        bucket(Period) => bucket;
    }

    /// Adds a test that must hold, as in a list view.
    pub fn filter(mut self, field: &str, operator: &str, value: impl Into<Json>) -> Self {
        self.0.filters.push(filter(field, operator, value.into()));
        self
    }

    /// Gives a figure for each combination of these fields' values.
    pub fn group_by(mut self, fields: &[&str]) -> Self {
        self.0.group_by = owned(fields);
        self
    }

    /// What it measures.
    pub fn measure(mut self, function: Aggregate, field: &str) -> Self {
        self.0.measure = MeasureDef { function, field: Some(field.to_owned()) };
        self
    }
}
