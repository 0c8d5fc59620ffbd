//! Compiles expressions to SQL.

use super::{Source, Sql};
use crate::error::Result;
use crate::formula::Expr;

impl<'a> Sql<'a> {
    /// The expression's value, held as `store::codec` holds its type.
    pub fn expr(&mut self, source: Source<'a>, expr: &'a Expr) -> Result<String> {
        todo!()
    }

    /// True where the expression is, and false or null elsewhere. Unlike [`Self::expr`], indexes can serve it.
    pub fn condition(&mut self, source: Source<'a>, expr: &'a Expr) -> Result<String> {
        todo!()
    }
}
