//! What checking an expression yields.

use std::fmt;

use super::{Expr, Mention};
use crate::value::closest;

/// A range of bytes in an expression's text.
pub(crate) type Span = std::ops::Range<usize>;

/// An error or a warning, at its place in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub message: String,
    pub span: Span,
    pub hint: Option<String>,
    /// Whether the text nests deeper than it may.
    pub is_limit: bool,
}

/// An expression or template that has passed the checker.
#[derive(Debug)]
pub(crate) struct Checked<T = Expr> {
    pub value: T,
    pub warnings: Vec<Problem>,
    /// Where the text names objects, fields and options.
    pub mentions: Vec<Mention>,
}

impl Problem {
    pub fn new(span: &Span, message: impl Into<String>) -> Self {
        Self { message: message.into(), span: span.clone(), hint: None, is_limit: false }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Points to the candidate that `name` is probably a misspelling of.
    pub(super) fn suggest<S: AsRef<str>>(self, name: &str, candidates: &[S]) -> Self {
        match closest(name, candidates.iter().map(AsRef::as_ref)) {
            Some(candidate) => self.hint(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.hint {
            Some(hint) => write!(f, "{}; {hint}", self.message),
            None => f.write_str(&self.message),
        }
    }
}
