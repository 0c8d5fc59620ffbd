//! Builds the tree of a file from the YAML parser's events, within bounds on depth and alias expansion.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use regex::{Captures, Regex};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle};

use super::{Content, Node};

const MAX_DEPTH: usize = 64;

/// How many bytes a file's aliases may stand for.
const MAX_EXPANSION: usize = 4 << 20;

pub(super) struct SyntaxError {
    pub message: String,
    pub span: Range<usize>,
}

impl SyntaxError {
    /// Names the causes that cannot be seen in an editor.
    pub fn hint(&self, text: &str) -> &'static str {
        let line = text.bytes().take(self.span.start).filter(|byte| *byte == b'\n').count();
        let near = || text.lines().skip(line.saturating_sub(1)).take(3);
        // The parser reads such a comment as text, and stumbles only some lines later.
        let is_comment = |line: &str| ["//", "/*"].iter().any(|mark| line.trim_start().starts_with(mark));
        if near().any(|line| line.trim_start_matches(' ').starts_with('\t')) {
            "indent with spaces, not tabs"
        } else if near().any(|line| line.contains('\u{a0}')) {
            "there is a no-break space on or beside this line; replace it with a plain one"
        } else if text.lines().take(line + 1).any(is_comment) {
            "JSON has no comments, and YAML's begin with `#`"
        } else if near().any(|line| line.starts_with("```")) {
            "remove the lines of backticks around the text"
        } else {
            "check the indentation, quotes and brackets here and on the line above"
        }
    }
}

/// A node with the measures that it has once its aliases are expanded.
#[derive(Clone)]
struct Built {
    node: Arc<Node>,
    height: usize,
    weight: usize,
}

/// A list or map that has not ended yet.
struct Open {
    anchor: usize,
    span: Range<usize>,
    children: Vec<Built>,
}

/// The root of each document in `text`.
pub(super) fn parse(text: &str) -> Result<Vec<Arc<Node>>, SyntaxError> {
    // The parser counts characters, and spans count bytes.
    let offsets: Option<Vec<usize>> =
        (!text.is_ascii()).then(|| text.char_indices().map(|(at, _)| at).collect());
    let offset = |marker: &Marker| match &offsets {
        Some(offsets) => offsets.get(marker.index()).copied().unwrap_or(text.len()),
        None => marker.index().min(text.len()),
    };
    let (mut roots, mut open, mut anchors) = (Vec::new(), Vec::<Open>::new(), HashMap::<usize, Built>::new());
    let mut expansion = 0;
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            // At the end of the text there is nothing to point at but its last character.
            let last = text.trim_end().char_indices().last().map_or(0, |(at, _)| at);
            let at = offset(error.marker()).min(last);
            SyntaxError { message: error.info().to_owned(), span: at..at }
        })?;
        let span = offset(&span.start)..offset(&span.end).max(offset(&span.start));
        let fail = |message: &str| SyntaxError { message: message.to_owned(), span: span.clone() };
        let too_deep = || fail(&format!("values nest more than {MAX_DEPTH} deep"));
        let (anchor, built) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                let quoted = style != ScalarStyle::Plain || tag.is_some_and(|tag| tag.suffix == "str");
                let weight = text.len() + 8;
                let content = Content::Scalar { text: text.into_owned(), quoted };
                (anchor, Built { node: Arc::new(Node { content, span: span.clone() }), height: 0, weight })
            }
            Event::Alias(anchor) => {
                let built =
                    anchors.get(&anchor).ok_or_else(|| fail("an alias cannot be inside its own anchor"))?;
                expansion += built.weight;
                if expansion > MAX_EXPANSION {
                    return Err(fail("the file's aliases expand to more than 4 MiB"));
                }
                (0, built.clone())
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                if open.len() == MAX_DEPTH {
                    return Err(too_deep());
                }
                open.push(Open { anchor, span, children: Vec::new() });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(ended) = open.pop() else { continue };
                (ended.anchor, ended.close(event == Event::MappingEnd))
            }
            _ => continue,
        };
        if built.height > MAX_DEPTH {
            return Err(too_deep());
        }
        if anchor != 0 {
            anchors.insert(anchor, built.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(built),
            None => roots.push(built.node),
        }
    }
    Ok(roots)
}

impl Open {
    fn close(self, is_map: bool) -> Built {
        let height = self.children.iter().map(|child| child.height).max().unwrap_or(0) + 1;
        let weight = self.children.iter().map(|child| child.weight).sum::<usize>() + 8;
        let mut nodes = self.children.into_iter().map(|child| child.node);
        let content = if is_map {
            Content::Map(merged(std::iter::from_fn(|| nodes.next().zip(nodes.next())).collect()))
        } else {
            Content::List(nodes.collect())
        };
        Built { node: Arc::new(Node { content, span: self.span }), height, weight }
    }
}

/// Applies YAML's `<<` key, which lends a map the entries that it lacks.
fn merged(entries: Vec<(Arc<Node>, Arc<Node>)>) -> Vec<(Arc<Node>, Arc<Node>)> {
    let (merges, mut entries): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|(key, value)| key.text() == Some("<<") && value.text().is_none());
    if merges.is_empty() {
        return entries;
    }
    let mut known: HashSet<_> = entries.iter().map(|(key, _)| key.text().map(str::to_owned)).collect();
    for (_, value) in &merges {
        let lenders = match &value.content {
            Content::List(maps) => maps.as_slice(),
            _ => std::slice::from_ref(value),
        };
        for lender in lenders {
            if let Content::Map(lent) = &lender.content {
                entries.extend(
                    lent.iter().filter(|(key, _)| known.insert(key.text().map(str::to_owned))).cloned(),
                );
            }
        }
    }
    entries
}

/// Rewrites the two things that JSON allows and YAML does not: tabs, and escaped surrogate pairs.
pub(super) fn json_as_yaml(json: &str) -> String {
    static PAIR: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"\\\\|\\u((?i)d[89ab][0-9a-f]{2})\\u((?i)d[c-f][0-9a-f]{2})").ok());
    let json = json.replace('\t', " ");
    let Some(pair) = &*PAIR else { return json };
    let joined = pair.replace_all(&json, |found: &Captures<'_>| {
        let unit = |group| found.get(group).and_then(|hex| u16::from_str_radix(hex.as_str(), 16).ok());
        match unit(1).zip(unit(2)) {
            Some((high, low)) => String::from_utf16_lossy(&[high, low]),
            None => r"\\".to_owned(),
        }
    });
    joined.into_owned()
}
