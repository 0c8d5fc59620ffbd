//! Where a definition was written.

use std::cell::RefCell;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use miette::NamedSource;
use serde::de::{Deserialize, Deserializer, IgnoredAny};

use super::files::{Content, Node};
use crate::value::same_name;

/// A file's path and text.
pub(super) type Source = Arc<NamedSource<String>>;

/// A place in a file. Empty for what came from a builder, the API or the database.
#[derive(Clone, Default)]
pub(crate) struct Origin(Option<Place>);

#[derive(Clone)]
struct Place {
    source: Source,
    node: Option<Arc<Node>>,
    span: Range<usize>,
}

impl Origin {
    /// A range of bytes in a file that is not YAML or JSON.
    pub fn in_text(path: &str, text: &str, span: Range<usize>) -> Self {
        Self::of_span(&Arc::new(NamedSource::new(path, text.to_owned())), span)
    }

    pub(super) fn of_span(source: &Source, span: Range<usize>) -> Self {
        Self(Some(Place { source: source.clone(), node: None, span }))
    }

    pub(super) fn of_node(source: &Source, node: &Arc<Node>) -> Self {
        Self(Some(Place { source: source.clone(), node: Some(node.clone()), span: node.headline() }))
    }

    /// The value of a key here, or else this place. Spellings are given as `formula|expression`.
    pub fn key(&self, spellings: &str) -> Self {
        self.descend(|content| value_of(content, spellings))
    }

    /// Whether the key is written here, even if its value is blank or could not be read.
    pub fn has(&self, spellings: &str) -> bool {
        let node = self.0.as_ref().and_then(|place| place.node.as_ref());
        node.is_some_and(|node| value_of(&node.content, spellings).is_some())
    }

    /// The same place, pointing at the key that names it, if one does.
    pub(super) fn headed_by(mut self, key: Option<&Arc<Node>>) -> Self {
        if let Some((place, key)) = self.0.as_mut().zip(key) {
            place.span = key.span.clone();
        }
        self
    }

    /// An item of the list here, or else this place.
    pub fn item(&self, index: usize) -> Self {
        self.descend(|content| match content {
            Content::List(items) => items.get(index),
            _ => None,
        })
    }

    /// A range of bytes within the text here, such as one name in a formula.
    pub fn within(&self, range: Range<usize>) -> Self {
        let narrowed = self.0.as_ref().and_then(|place| {
            let node = place.node.as_ref()?;
            let (value, written) = (node.text()?, place.source.inner().get(node.span.clone())?);
            let part = value.get(range.clone()).filter(|part| !part.is_empty())?;
            // Quotes, escapes and folded lines shift offsets, so count occurrences instead.
            let earlier = value.match_indices(part).take_while(|(at, _)| *at < range.start).count();
            let start = node.span.start + written.match_indices(part).nth(earlier)?.0;
            Some(Self::of_span(&place.source, start..start + part.len()))
        });
        narrowed.unwrap_or_else(|| self.clone())
    }

    /// The file's path, as [`Files`](super::Files) knows it.
    pub fn path(&self) -> Option<&str> {
        self.0.as_ref().map(|place| place.source.name())
    }

    pub(super) fn place(&self) -> Option<(&Source, Range<usize>)> {
        self.0.as_ref().map(|place| (&place.source, place.span.clone()))
    }

    /// Such as `crm/account.object.yml:12`.
    pub fn location(&self) -> Option<String> {
        let (source, span) = self.place()?;
        let line = source.inner().bytes().take(span.start).filter(|byte| *byte == b'\n').count() + 1;
        Some(format!("{}:{line}", source.name()))
    }

    fn descend(&self, child: impl FnOnce(&Content) -> Option<&Arc<Node>>) -> Self {
        let found = self.0.as_ref().and_then(|place| {
            child(&place.node.as_ref()?.content).map(|node| Self::of_node(&place.source, node))
        });
        found.unwrap_or_else(|| self.clone())
    }

    /// Makes this the next origin to be deserialised: serde's data model has no way to carry it.
    pub(super) fn offer(self) {
        OFFERED.set(self);
    }
}

fn value_of<'a>(content: &'a Content, spellings: &str) -> Option<&'a Arc<Node>> {
    let Content::Map(entries) = content else { return None };
    let is_it = |key: &str| spellings.split('|').any(|spelling| same_name(spelling, key));
    entries.iter().find(|(key, _)| key.text().is_some_and(is_it)).map(|(_, value)| value)
}

thread_local! {
    static OFFERED: RefCell<Origin> = RefCell::default();
}

impl<'de> Deserialize<'de> for Origin {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        IgnoredAny::deserialize(deserializer)?;
        Ok(OFFERED.take())
    }
}

/// Moving a definition does not change it.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.location().as_deref().unwrap_or("no file"))
    }
}
