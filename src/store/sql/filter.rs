//! Compiles filters.
//!
//! A condition is true on the rows that match, and false or null on the others. That leaves it in the plain
//! form that indexes serve; only a negation has to turn null into a definite answer.

use super::mirrored::{is_selective, uses_mirror};
use super::{Source, Sql, join};
use crate::error::{Error, ErrorCode, Result};
use crate::store::{Filter, Test};

/// Each is a join, and the time to plan grows much faster than their number.
const MAX_HOPS: usize = 60;

/// What a condition is to the statement around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::store) enum Use {
    /// It must hold, and may be the best way to find the rows.
    Find,
    /// It is tried on rows that are found some other way.
    Check,
}

impl<'a> Sql<'a> {
    /// True where the record matches, and false or null elsewhere.
    pub fn filter(&mut self, source: Source<'a>, filter: &'a Filter) -> Result<String> {
        self.filter_to(Use::Find, source, filter)
    }

    pub fn filter_to(&mut self, purpose: Use, source: Source<'a>, filter: &'a Filter) -> Result<String> {
        self.check_size()?;
        if filter.hops() > MAX_HOPS {
            let message = format!("A filter can follow at most {MAX_HOPS} lookups and relations");
            return Err(Error::new(ErrorCode::LimitExceeded, message));
        }
        Ok(match filter {
            Filter::All(filters) => self.all(purpose, source, filters)?,
            Filter::Any(filters) => {
                let parts = filters.iter().map(|filter| self.filter_to(Use::Check, source, filter));
                join(&parts.collect::<Result<Vec<_>>>()?, "OR").unwrap_or("FALSE".into())
            }
            Filter::Not(inner) => self.complement(purpose, source, inner)?,
            Filter::Field(field, test) => self.test(purpose, source, source.object.field(*field)?, test)?,
            Filter::Lookup { field, target, filter } => {
                self.lookup_matches(purpose, source, source.object.field(*field)?, *target, filter)?
            }
            Filter::Related(relation, filter) => self.some_related(source, relation, filter)?,
            Filter::Expr(condition) => format!("({})", self.condition(source, condition)?),
            Filter::Search(text) => format!("({})", self.search(source, text)?),
        })
    }

    /// Only one of the conditions searches `attribute_index`. The planner knows too little of that table to
    /// join it to itself well.
    fn all(&mut self, purpose: Use, source: Source<'a>, filters: &'a [Filter]) -> Result<String> {
        let mirrored = |filter: &Filter| uses_mirror(source.object, filter);
        let candidates = filters.iter().enumerate().filter(|(_, filter)| mirrored(filter));
        let best = candidates.min_by_key(|(_, filter)| !is_selective(source.object, filter, None));
        let parts = filters.iter().enumerate().map(|(index, filter)| {
            let passed_over = mirrored(filter) && best.is_some_and(|(best, _)| best != index);
            self.filter_to(if passed_over { Use::Check } else { purpose }, source, filter)
        });
        Ok(join(&parts.collect::<Result<Vec<_>>>()?, "AND").unwrap_or("TRUE".into()))
    }

    fn complement(&mut self, purpose: Use, source: Source<'a>, filter: &'a Filter) -> Result<String> {
        match filter {
            Filter::Not(inner) => self.filter_to(purpose, source, inner),
            Filter::All(only) if only.len() == 1 => self.complement(purpose, source, &only[0]),
            Filter::Field(field, Test::IsNull) => {
                self.holds(source, source.object.field(*field)?, |_, value| {
                    Ok(format!("{value} IS NOT NULL"))
                })
            }
            // `EXISTS` is never null, and a plain `NOT` lets PostgreSQL plan an anti-join.
            Filter::Related(..) => Ok(format!("NOT {}", self.filter_to(Use::Check, source, filter)?)),
            _ => Ok(format!("({}) IS NOT TRUE", self.filter_to(Use::Check, source, filter)?)),
        }
    }
}
