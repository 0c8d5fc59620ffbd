//! An expression as it was written, before names and types are known.

use super::{Comparison, Op, Span};

#[derive(Debug)]
pub(super) struct Syntax {
    pub form: Form,
    pub span: Span,
    pub depth: usize,
}

#[derive(Debug)]
pub(super) enum Form {
    Null,
    Bool(bool),
    Number(String),
    Text(String),
    Path(Path),
    Call(Name, Vec<Syntax>),
    /// `COUNT(subject WHERE filter)`
    Rollup {
        function: Name,
        subject: Box<Syntax>,
        filter: Option<Box<Syntax>>,
    },
    Arithmetic(Op, Box<Syntax>, Box<Syntax>),
    Negative(Box<Syntax>),
    /// `4 HOURS`
    Duration(Box<Syntax>, Unit),
    Compare(Comparison, Box<Syntax>, Box<Syntax>),
    In(Box<Syntax>, Vec<Syntax>),
    Between(Box<[Syntax; 3]>),
    Like(Box<Syntax>, Box<Syntax>),
    IsNull(Box<Syntax>),
    Not(Box<Syntax>),
    And(Vec<Syntax>),
    Or(Vec<Syntax>),
    /// With an operand, each `WHEN` holds a value to compare it with.
    Case {
        operand: Option<Box<Syntax>>,
        arms: Vec<(Syntax, Syntax)>,
        otherwise: Option<Box<Syntax>>,
    },
}

/// `account.owner.email`, or `$currentUser.region`.
#[derive(Debug)]
pub(super) struct Path {
    pub dollar: bool,
    pub first: Name,
    pub rest: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Micros(i64),
    Days(i64),
    Months(i64),
}

impl Unit {
    pub const HOUR: i64 = 3_600_000_000;

    pub fn named(word: &str) -> Option<Self> {
        let word = word.to_ascii_lowercase();
        Some(match word.strip_suffix('s').unwrap_or(&word) {
            "second" => Self::Micros(Self::HOUR / 3600),
            "minute" => Self::Micros(Self::HOUR / 60),
            "hour" => Self::Micros(Self::HOUR),
            "day" => Self::Days(1),
            "week" => Self::Days(7),
            "month" => Self::Months(1),
            "year" => Self::Months(12),
            _ => return None,
        })
    }
}

impl Form {
    pub fn children(&self) -> Vec<&Syntax> {
        match self {
            Self::Null | Self::Bool(_) | Self::Number(_) | Self::Text(_) | Self::Path(_) => Vec::new(),
            Self::Call(_, items) | Self::And(items) | Self::Or(items) => items.iter().collect(),
            Self::Rollup { subject, filter, .. } => {
                [&**subject].into_iter().chain(filter.as_deref()).collect()
            }
            Self::Arithmetic(_, left, right) | Self::Compare(_, left, right) | Self::Like(left, right) => {
                vec![left, right]
            }
            Self::Negative(inner) | Self::Duration(inner, _) | Self::IsNull(inner) | Self::Not(inner) => {
                vec![inner]
            }
            Self::In(operand, items) => [&**operand].into_iter().chain(items).collect(),
            Self::Between(parts) => parts.iter().collect(),
            Self::Case { operand, arms, otherwise } => {
                let arms = arms.iter().flat_map(|(when, then)| [when, then]);
                operand.as_deref().into_iter().chain(arms).chain(otherwise.as_deref()).collect()
            }
        }
    }
}

impl Syntax {
    /// The leftmost path in the expression.
    pub fn first_path(&self) -> Option<&Path> {
        match &self.form {
            Form::Path(path) => Some(path),
            form => form.children().into_iter().find_map(Self::first_path),
        }
    }
}
