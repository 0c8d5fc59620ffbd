//! Moves dates to the start of their period.

use jiff::tz::TimeZone;

use super::Sql;
use crate::error::Result;
use crate::store::Bucket;
use crate::value::Type;

impl Sql<'_> {
    /// The first day of the period in which `value`, a date or a datetime, falls in `zone`.
    pub fn bucket(&mut self, value: &str, ty: &Type, bucket: Bucket, zone: &TimeZone) -> Result<String> {
        todo!()
    }
}
