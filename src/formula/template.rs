//! Text with `${expression}` in it.

use super::{Checked, Expr, Problem, Site};

/// The segments stay apart, so that each value can be escaped for the place where it goes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Template {
    pub segments: Vec<Segment>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Segment {
    Text(String),
    Value(Expr),
}

impl Template {
    pub fn check(source: &str, site: Site<'_>) -> Result<Checked<Self>, Problem> {
        todo!()
    }

    /// The expression of a template that is one `${…}` and nothing else, and so keeps its type.
    pub fn single(&self) -> Option<&Expr> {
        match self.segments.as_slice() {
            [Segment::Value(expr)] => Some(expr),
            _ => None,
        }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.segments.iter().filter_map(|segment| match segment {
            Segment::Text(_) => None,
            Segment::Value(expr) => Some(expr),
        })
    }
}
