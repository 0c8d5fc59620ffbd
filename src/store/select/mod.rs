//! The statements that read records, and how to read their results.

mod records;

pub(crate) use records::{Lock, records};
