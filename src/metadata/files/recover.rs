//! Reads a definition in spite of its mistakes. Serde stops at the first, so each one is noted, the value
//! at fault is left out, and the definition is read again.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use serde::de::{self, DeserializeOwned};

use super::Node;
use super::reader::Reader;
use crate::metadata::origin::Source;
use crate::metadata::{Origin, Problems};

/// Past this many mistakes in one definition, more would be noise.
const MAX_MISTAKES: usize = 100;

/// What the attempts to read one definition share.
pub(super) struct Attempt<'a> {
    source: Option<&'a Source>,
    left_out: HashSet<*const Node>,
    pub warnings: RefCell<Problems>,
}

impl Attempt<'_> {
    pub fn origin(&self, node: &Arc<Node>) -> Origin {
        self.source.map(|source| Origin::of_node(source, node)).unwrap_or_default()
    }

    pub fn leaves_out(&self, node: &Arc<Node>) -> bool {
        self.left_out.contains(&Arc::as_ptr(node))
    }
}

pub(super) fn read<T: DeserializeOwned>(
    root: &Arc<Node>,
    source: Option<&Source>,
    problems: &mut Problems,
) -> Option<T> {
    let mut attempt = Attempt { source, left_out: HashSet::new(), warnings: RefCell::default() };
    let definition = loop {
        attempt.warnings.take();
        let mistake = match T::deserialize(Reader::new(root, &attempt)) {
            Ok(definition) => break Some(definition),
            Err(mistake) => mistake,
        };
        let node = mistake.node.as_ref().unwrap_or(root);
        if mistake.cause != Cause::LeftOut {
            problems.error(&attempt.origin(node), mistake.message).hint = mistake.hint;
        }
        let progressed = !Arc::ptr_eq(node, root) && attempt.left_out.insert(Arc::as_ptr(node));
        if !progressed || attempt.left_out.len() > MAX_MISTAKES {
            break None;
        }
    };
    problems.append(attempt.warnings.take());
    definition
}

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct Mistake {
    pub message: String,
    pub hint: Option<String>,
    pub cause: Cause,
    /// The innermost value that it was met in.
    pub node: Option<Arc<Node>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    BadValue,
    MissingKey,
    /// A key is missing because its value was at fault, which has been reported.
    LeftOut,
}

impl Mistake {
    /// Places a mistake that has no place yet, under the key that its value belongs to.
    pub fn at(mut self, node: &Arc<Node>, key: Option<&str>) -> Self {
        if self.node.is_none() {
            self.node = Some(node.clone());
            if let Some(key) = key {
                self.message = format!("`{key}`: {}", self.message);
            }
        }
        self
    }
}

impl de::Error for Mistake {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: message.to_string(), hint: None, cause: Cause::BadValue, node: None }
    }

    fn missing_field(key: &'static str) -> Self {
        Self { cause: Cause::MissingKey, ..Self::custom(format_args!("the key `{key}` is missing")) }
    }

    fn duplicate_field(key: &'static str) -> Self {
        Self::custom(format_args!("`{key}` is given twice"))
    }
}
