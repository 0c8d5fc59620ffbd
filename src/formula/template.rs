//! Text with `${expression}` in it.

use super::check::Checker;
use super::{Checked, Expr, Problem, Site, parser};

/// The segments stay apart, so that each value can be escaped for the place where it goes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Template {
    pub segments: Vec<Segment>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Segment {
    Text(String),
    Value(Expr),
}

impl Template {
    /// `$${` stands for the text `${`.
    pub fn check(source: &str, site: Site<'_>) -> Result<Checked<Self>, Problem> {
        let mut checker = Checker::new(site).with_fallbacks();
        let (mut segments, mut text, mut rest) = (Vec::new(), String::new(), source);
        while let Some((before, after)) = rest.split_once("${") {
            if let Some(before) = before.strip_suffix('$') {
                text.extend([before, "${"]);
                rest = after;
                continue;
            }
            text += before;
            if !text.is_empty() {
                segments.push(Segment::Text(std::mem::take(&mut text)));
            }
            let (syntax, end) = parser::parse_embedded(source, source.len() - after.len(), site.max_depth())?;
            segments.push(Segment::Value(checker.infer(&syntax)?));
            rest = source.get(end..).unwrap_or_default();
        }
        text += rest;
        if !text.is_empty() {
            segments.push(Segment::Text(text));
        }
        Ok(checker.finish(Self { segments }))
    }

    /// The expression of a template that is one `${…}` and nothing else, and so keeps its type.
    pub fn single(&self) -> Option<&Expr> {
        match self.segments.as_slice() {
            [Segment::Value(expr)] => Some(expr),
            _ => None,
        }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.segments.iter().filter_map(|segment| match segment {
            Segment::Text(_) => None,
            Segment::Value(expr) => Some(expr),
        })
    }
}
