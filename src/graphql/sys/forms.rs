//! Values in the form that the system API shows them.

use std::fmt::Debug;

use heck::ToShoutySnakeCase;
use jiff::Timestamp;

use crate::value::Json;

/// A `DateTime`, from a column of a system table.
pub(super) fn time(microseconds: i64) -> Option<Timestamp> {
    Timestamp::from_microsecond(microseconds).ok()
}

/// The GraphQL value of a Rust enum's variant, such as `READ_AUDIT`.
pub(super) fn enum_name(variant: impl Debug) -> String {
    format!("{variant:?}").to_shouty_snake_case()
}

pub(super) fn enum_names(variants: impl IntoIterator<Item = impl Debug>) -> Json {
    variants.into_iter().map(enum_name).collect()
}
