//! The primitive operations.

use crate::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    StartOf(Period),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Period {
    Week,
    Month,
    Quarter,
    Year,
}

/// The error for a result that no database or value can hold.
pub(crate) fn overflow() -> Error {
    Error::bad_input("A calculated number or date is out of range")
}
