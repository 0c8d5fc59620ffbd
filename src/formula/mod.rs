//! The expression language: one parser, one type checker and an evaluator. `store` compiles it to SQL.
//!
//! Text becomes tokens, then a syntax tree, then a typed [`Expr`]. The checker lowers the many functions and
//! spellings to a few [`Op`]s and makes every conversion explicit, so that the evaluator and the two SQL
//! dialects have little to disagree about.

mod check;
mod evaluate;
mod expr;
mod filter;
mod lexer;
mod op;
mod parser;
mod pattern;
mod problem;
mod reads;
mod rename;
mod scope;
mod syntax;
mod template;

pub(crate) use check::{check, outline};
pub(crate) use evaluate::{Inputs, Stop};
pub(crate) use expr::{Actor, Aggregate, Comparison, Expr, FieldRef, Kind, Rollup};
pub(crate) use filter::filter;
pub(crate) use lexer::quote_name;
pub(crate) use op::{DIGITS, Op, overflow};
pub(crate) use parser::limit_depth;
pub(crate) use pattern::Pattern;
pub(crate) use problem::{Checked, Problem, Span};
pub(crate) use rename::{Mention, Named};
pub(crate) use scope::{Context, FieldInfo, Masked, Scope, Site};
pub(crate) use template::{Segment, Template};
