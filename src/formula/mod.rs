//! The expression language: one parser, one type checker and an evaluator. `store` compiles it to SQL.

use crate::value::{FieldId, ObjectId, Type};

/// An expression that has passed the type checker.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expr {
    pub ty: Type,
}

/// What an expression reads, not looking inside the formula fields among it.
#[derive(Debug, Default)]
pub(crate) struct Reads {
    /// Fields of the record itself.
    pub own: Vec<FieldId>,
    /// Fields of other records: through lookups, in rollups, or of `$currentUser`.
    pub others: Vec<(ObjectId, FieldId)>,
}

impl Expr {
    pub fn reads(&self) -> Reads {
        todo!()
    }
}
