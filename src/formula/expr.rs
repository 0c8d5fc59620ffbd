//! The typed tree that the evaluator runs and `store` compiles.

use std::sync::Arc;

use super::{Op, Pattern};
use crate::value::{FieldId, ObjectId, Type, Value};

/// An expression that has passed the type checker.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expr {
    pub ty: Type,
    pub kind: Kind,
    /// The number of nodes, with the formulas that it reads expanded.
    pub(super) size: usize,
    /// How deeply those nodes nest.
    pub(super) depth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Literal(Value),
    /// A field of the record at level 0, or of a row of the enclosing rollup at that level.
    Field {
        level: usize,
        field: FieldRef,
    },
    /// A field of the record as it was before the write. Null for a new record.
    Prior(FieldRef),
    /// A field of the record whose id the expression gives.
    Follow(Box<Expr>, FieldRef),
    Rollup(Box<Rollup>),
    IsNew,
    Now,
    /// The id of a user.
    Actor(Actor),
    Env(String),
    Handler(String, Vec<Expr>),
    /// Null if any argument is.
    Apply(Op, Vec<Expr>),
    /// The operands have one type.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// Never null. The values are of the operand's type, and none is null.
    In(Box<Expr>, Vec<Value>),
    Regex(Box<Expr>, Arc<Pattern>),
    IsNull(Box<Expr>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// The result of the first true condition, or else the last expression.
    Case(Vec<(Expr, Expr)>, Box<Expr>),
    Coalesce(Vec<Expr>),
    /// Looks a text up in a table; null if it is not there. Options become values and ranks this way.
    Map(Box<Expr>, Vec<(String, Value)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Actor {
    CurrentUser,
    Submitter,
    Approver,
}

/// A field that an expression reads.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FieldRef {
    pub object: ObjectId,
    pub id: FieldId,
    pub formula: Option<Arc<Expr>>,
}

/// A figure over the records of `object` that match `filter`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rollup {
    pub aggregate: Aggregate,
    pub object: ObjectId,
    /// What is measured. Counting needs none.
    pub value: Option<Expr>,
    pub filter: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aggregate {
    Count,
    Exists,
    Sum,
    Avg,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    /// Never null: null equals only null.
    Equal,
    /// Like `Equal`, but null when the right side is. A role compares with `$currentUser` this way.
    Matches,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A subquery counts as this many levels, since databases nest those less deeply than operators.
const SUBQUERY_DEPTH: usize = 16;

impl Expr {
    pub(super) fn new(kind: Kind, ty: Type) -> Self {
        let own = if matches!(kind, Kind::Follow(..) | Kind::Rollup(_)) { SUBQUERY_DEPTH } else { 1 };
        let entries = match &kind {
            Kind::In(_, values) => values.len() / 4,
            Kind::Map(_, entries) => entries.len() / 2,
            Kind::Literal(Value::Text(text)) => text.len() / 64,
            Kind::Regex(..) => 50,
            // SQL needs the right side twice.
            Kind::Compare(Comparison::Matches, _, right) => right.size,
            _ => 0,
        };
        let mut expr = Self { ty, kind, size: 0, depth: 0 };
        let parts = expr.children().into_iter().chain(expr.formula());
        let (size, depth) = parts.fold((1 + entries, 0), |(size, depth), part| {
            (size.saturating_add(part.size), part.depth.max(depth))
        });
        (expr.size, expr.depth) = (size, depth + own);
        expr
    }

    pub fn literal(value: Value, ty: Type) -> Self {
        Self::new(Kind::Literal(value), ty)
    }

    pub(super) fn text(text: &str) -> Self {
        Self::literal(Value::Text(text.to_owned()), Type::Text)
    }

    pub(super) fn int(number: i64) -> Self {
        Self::literal(Value::Int(number), Type::Int)
    }

    pub(super) fn apply(op: Op, arguments: impl Into<Vec<Self>>, ty: Type) -> Self {
        Self::new(Kind::Apply(op, arguments.into()), ty)
    }

    pub(super) fn compared(self, comparison: Comparison, other: Self) -> Self {
        Self::new(Kind::Compare(comparison, Box::new(self), Box::new(other)), Type::Bool)
    }

    pub(super) fn null_test(self) -> Self {
        Self::new(Kind::IsNull(Box::new(self)), Type::Bool)
    }

    /// This value, or `fallback` in place of null.
    pub(super) fn or(self, fallback: Value) -> Self {
        if self.as_literal().is_some_and(|value| !value.is_null()) {
            return self;
        }
        let ty = self.ty.clone();
        Self::new(Kind::Coalesce(vec![self, Self::literal(fallback, ty.clone())]), ty)
    }

    /// True where every condition is. None if there are no conditions.
    pub fn all(mut conditions: Vec<Self>) -> Option<Self> {
        if conditions.len() > 1 {
            Some(Self::new(Kind::And(conditions), Type::Bool))
        } else {
            conditions.pop()
        }
    }

    /// True where this condition is false, and null where it is null.
    pub fn negated(self) -> Self {
        match self.kind {
            Kind::Not(inner) => *inner,
            _ => Self::new(Kind::Not(Box::new(self)), Type::Bool),
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn as_literal(&self) -> Option<&Value> {
        match &self.kind {
            Kind::Literal(value) => Some(value),
            _ => None,
        }
    }

    /// The field that this node reads.
    pub fn field(&self) -> Option<&FieldRef> {
        match &self.kind {
            Kind::Field { field, .. } | Kind::Prior(field) | Kind::Follow(_, field) => Some(field),
            _ => None,
        }
    }

    /// The formula of the field that this node reads.
    pub fn formula(&self) -> Option<&Self> {
        self.field()?.formula.as_deref()
    }

    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Literal(_) | Kind::Field { .. } | Kind::Prior(_) | Kind::Env(_) => Vec::new(),
            Kind::IsNew | Kind::Now | Kind::Actor(_) => Vec::new(),
            Kind::Follow(inner, _) | Kind::In(inner, _) | Kind::Map(inner, _) => vec![inner],
            Kind::IsNull(inner) | Kind::Not(inner) | Kind::Regex(inner, _) => vec![inner],
            Kind::Rollup(rollup) => rollup.value.iter().chain(&rollup.filter).collect(),
            Kind::Compare(_, left, right) => vec![left, right],
            Kind::Handler(_, items) | Kind::Apply(_, items) => items.iter().collect(),
            Kind::And(items) | Kind::Or(items) | Kind::Coalesce(items) => items.iter().collect(),
            Kind::Case(arms, otherwise) => {
                arms.iter().flat_map(|(when, then)| [when, then]).chain([&**otherwise]).collect()
            }
        }
    }

    /// Whether `test` holds for some node, looking inside the formulas that are read too.
    pub fn contains(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.children().into_iter().chain(self.formula()).any(|part| part.contains(test))
    }
}
