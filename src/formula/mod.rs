//! The expression language: one parser, one type checker and an evaluator. `store` compiles it to SQL.
//!
//! Text becomes tokens, then a syntax tree, then a typed [`Expr`]. The checker lowers the many functions and
//! spellings to a few [`Op`]s and makes every conversion explicit, so that the evaluator and the two SQL
//! dialects have little to disagree about.

mod expr;
mod op;
mod problem;
mod reads;
mod rename;
mod scope;
mod template;

pub(crate) use expr::{Aggregate, Comparison, Expr, FieldRef, Kind, Rollup};
pub(crate) use op::{Op, Period, overflow};
pub(crate) use problem::{Checked, Problem, Span};
pub(crate) use reads::Reads;
pub(crate) use rename::{Mention, Named};
pub(crate) use scope::{Context, FieldInfo, Scope, Site};
pub(crate) use template::{Segment, Template};

use crate::value::{Json, Type};

/// Checks an expression. With `expected`, the result is converted to exactly that type.
pub(crate) fn check(source: &str, site: Site<'_>, expected: Option<&Type>) -> Result<Checked, Problem> {
    todo!()
}

/// Checks one filter of a list view or widget. `value` is null for operators that take none.
pub(crate) fn filter(site: Site<'_>, field: &str, operator: &str, value: &Json) -> Result<Checked, Problem> {
    todo!()
}
