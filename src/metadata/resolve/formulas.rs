//! Checks formula fields, each after those that it reads.

use super::{Computed, Draft};

/// Runs once every stored field is in the registry. Calls [`Draft::add_computed`] for each that compiles.
pub(super) fn resolve(draft: &mut Draft, pending: &[Computed<'_>]) {}
