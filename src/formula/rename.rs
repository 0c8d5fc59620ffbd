//! Keeps an expression's text in step with the names of what it mentions.

use super::{Checked, Span};
use crate::value::{FieldId, ObjectId};

/// Something that an expression can name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Named {
    Object(ObjectId),
    Field(ObjectId, FieldId),
    /// An option, by the GraphQL name of its enum and its own id.
    Option {
        choices: String,
        id: String,
    },
}

/// A place where the text names something.
#[derive(Clone, Debug)]
pub(crate) struct Mention {
    pub span: Span,
    pub named: Named,
}

impl<T> Checked<T> {
    /// `source`, which is the text that was checked, with every mention of `renamed` spelt `name`.
    pub fn renamed(&self, source: &str, renamed: &Named, name: &str) -> String {
        todo!()
    }
}
