//! YAML and JSON as one tree that remembers where each value was written.

use std::ops::Range;
use std::sync::Arc;

use crate::value::Json;

#[derive(Debug)]
pub(in crate::metadata) struct Node {
    pub content: Content,
    /// The text of a scalar, or the start of a list or map.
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

    pub fn is_null(&self) -> bool {
        matches!(&self.content, Content::Scalar { text, quoted: false }
            if matches!(text.as_str(), "" | "~" | "null" | "Null" | "NULL"))
    }

    /// The part to point at: a scalar itself, a list's first item, a map's name or else its first key.
    pub fn headline(&self) -> Range<usize> {
        let inner = match &self.content {
            Content::Scalar { .. } => None,
            Content::List(items) => items.first(),
            Content::Map(entries) => {
                let name =
                    entries.iter().find(|(key, value)| key.text() == Some("name") && value.text().is_some());
                name.map(|(_, value)| value).or(entries.first().map(|(key, _)| key))
            }
        };
        inner.map_or_else(|| self.span.clone(), |inner| inner.headline())
    }

    pub(super) fn from_json(json: &Json) -> Arc<Self> {
        let scalar = |text: String, quoted| Content::Scalar { text, quoted };
        let node = |content| Arc::new(Self { content, span: 0..0 });
        node(match json {
            Json::String(text) => scalar(text.clone(), true),
            Json::Array(items) => Content::List(items.iter().map(Self::from_json).collect()),
            Json::Object(entries) => Content::Map(
                entries
                    .iter()
                    .map(|(key, value)| (node(scalar(key.clone(), true)), Self::from_json(value)))
                    .collect(),
            ),
            other => scalar(other.to_string(), false),
        })
    }
}
