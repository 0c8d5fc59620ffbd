//! Resolved pages and dashboards.

use std::sync::Arc;

use crate::formula::Expr;
use crate::metadata::{Aggregate, ComponentKind, Period};
use crate::value::{FieldId, ObjectId};

#[derive(Debug)]
pub(crate) struct Page {
    pub name: String,
    pub label: String,
    pub description: Option<String>,
    /// The object whose record it shows.
    pub object: Option<ObjectId>,
    pub components: Vec<Component>,
}

#[derive(Debug)]
pub(crate) struct Component {
    pub kind: ComponentKind,
    /// The declared name of the layout, relation, view or dashboard.
    pub name: String,
    pub label: String,
    /// The object that has the layout, relation or view.
    pub object: Option<ObjectId>,
    pub region: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Dashboard {
    pub name: String,
    pub label: String,
    pub description: Option<String>,
    pub widgets: Vec<Widget>,
}

#[derive(Debug)]
pub(crate) struct Widget {
    pub name: String,
    pub label: String,
    pub kind: Option<String>,
    pub object: ObjectId,
    pub filter: Option<Arc<Expr>>,
    pub group_by: Vec<FieldId>,
    pub bucket: Option<Period>,
    pub function: Aggregate,
    /// None exactly when the function is a count.
    pub field: Option<FieldId>,
}
