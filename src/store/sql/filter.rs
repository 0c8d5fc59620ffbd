//! Compiles filters.

use super::{Source, Sql};
use crate::error::Result;
use crate::store::Filter;

impl<'a> Sql<'a> {
    /// True where the record matches, and false or null elsewhere.
    pub fn filter(&mut self, source: Source<'a>, filter: &'a Filter) -> Result<String> {
        todo!()
    }
}
