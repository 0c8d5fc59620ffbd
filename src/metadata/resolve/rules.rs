//! Checks validation rules.

use super::Draft;
use crate::metadata::RuleDef;
use crate::value::ObjectId;

/// Runs once every field is in the registry. Adds the rules that compile to the object.
pub(super) fn resolve(draft: &mut Draft, object: ObjectId, rules: &[RuleDef]) {}
