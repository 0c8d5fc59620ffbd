//! YAML and JSON as one tree that remembers where each value was written.

use std::ops::Range;
use std::sync::Arc;

#[derive(Debug)]
pub(in crate::metadata) struct Node {
    pub content: Content,
    pub span: Range<usize>,
}

#[derive(Debug)]
pub(in crate::metadata) enum Content {
    /// Unless it was quoted, the text may also be read as null, a boolean or a number.
    Scalar {
        text: String,
        quoted: bool,
    },
    List(Vec<Arc<Node>>),
    Map(Vec<(Arc<Node>, Arc<Node>)>),
}

impl Node {
    pub fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar { text, .. } => Some(text),
            Content::List(_) | Content::Map(_) => None,
        }
    }

    /// The part to point at.
    pub fn headline(&self) -> Range<usize> {
        self.span.clone()
    }
}
