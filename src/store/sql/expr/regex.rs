//! Regular expressions. PostgreSQL gets each one spelt out, with no class or flag left to its own reading.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::Compiler;
use crate::error::Result;
use crate::formula::{Expr, Pattern};
use crate::store::{Dialect, Param};

impl<'a> Compiler<'_, 'a> {
    pub(super) fn regex(&mut self, text: &'a Expr, pattern: &Pattern) -> Result<String> {
        let text = self.value(text)?;
        Ok(match self.sql.dialect {
            Dialect::Sqlite => {
                format!("plinth_regex({}, {text})", self.sql.param(Param::Text(pattern.source.clone())))
            }
            Dialect::Postgres => format!("({text} ~ {})", self.sql.param(Param::Text(spelt(&pattern.tree)))),
        })
    }
}

fn spelt(tree: &Hir) -> String {
    match tree.kind() {
        HirKind::Empty => String::new(),
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).chars().map(escaped).collect(),
        HirKind::Class(Class::Unicode(class)) => set(class.iter().map(|range| (range.start(), range.end()))),
        HirKind::Class(Class::Bytes(class)) => {
            set(class.iter().map(|range| (range.start().into(), range.end().into())))
        }
        HirKind::Look(Look::Start) => "^".to_owned(),
        HirKind::Look(_) => "$".to_owned(),
        HirKind::Repetition(repeat) => {
            let most = repeat.max.map(|most| most.to_string()).unwrap_or_default();
            format!("(?:{}){{{},{most}}}", spelt(&repeat.sub), repeat.min)
        }
        HirKind::Capture(capture) => spelt(&capture.sub),
        HirKind::Concat(parts) => parts.iter().map(spelt).collect(),
        HirKind::Alternation(parts) => {
            format!("(?:{})", parts.iter().map(spelt).collect::<Vec<_>>().join("|"))
        }
    }
}

fn set(ranges: impl Iterator<Item = (char, char)>) -> String {
    let ranges: String =
        ranges.map(|(first, last)| format!("{}-{}", escaped(first), escaped(last))).collect();
    // No text holds NUL, so that stands for the empty set.
    format!("[{}{ranges}]", escaped('\0'))
}

fn escaped(character: char) -> String {
    format!("\\U{:08X}", u32::from(character))
}
