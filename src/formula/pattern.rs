//! Regular expressions, kept to what every database can match alike.

use regex::Regex;
use regex_syntax::hir::{Hir, HirKind, Look};

/// The most that PostgreSQL allows in `{m,n}`.
const MAX_REPEAT: u32 = 255;
const MAX_LENGTH: usize = 1_000;

/// A pattern that must match the whole text.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub source: String,
    /// The pattern's structure, from which another dialect's text can be written.
    pub tree: Hir,
    regex: Regex,
}

impl Pattern {
    pub fn new(source: &str) -> Result<Self, String> {
        if source.len() > MAX_LENGTH {
            return Err(format!("it is longer than {MAX_LENGTH} characters"));
        }
        let parsed = regex_syntax::ParserBuilder::new().nest_limit(32).build().parse(source);
        let tree = parsed.map_err(|error| match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        })?;
        portable(&tree)?;
        let tree = Hir::concat(vec![Hir::look(Look::Start), tree, Hir::look(Look::End)]);
        let regex = Regex::new(&tree.to_string()).map_err(|_| "it is too large".to_owned())?;
        Ok(Self { source: source.to_owned(), tree, regex })
    }

    pub fn matches(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

fn portable(tree: &Hir) -> Result<(), String> {
    match tree.kind() {
        HirKind::Repetition(repeat) if repeat.max.unwrap_or(repeat.min) > MAX_REPEAT => {
            Err(format!("it repeats something more than {MAX_REPEAT} times"))
        }
        HirKind::Look(look) if !matches!(look, Look::Start | Look::End) => {
            Err("`^` and `$` are the only assertions that it may hold".to_owned())
        }
        kind => kind.subs().iter().try_for_each(portable),
    }
}
