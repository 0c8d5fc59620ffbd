//! Compiles full-text search.

use super::{Source, Sql};
use crate::error::Result;

impl<'a> Sql<'a> {
    /// True where the record's searchable fields that the caller can read hold the words of `text`.
    pub fn search(&mut self, source: Source<'a>, text: &str) -> Result<String> {
        todo!()
    }
}
