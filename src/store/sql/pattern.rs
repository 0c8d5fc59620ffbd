//! Matches text against what a user typed, ignoring case.

use super::{Sql, fold};
use crate::error::{Error, Result};
use crate::store::{Param, Test};

/// Matching costs the text's length times the pattern's, and SQLite refuses very long ones.
const MAX_PATTERN: usize = 1_000;

/// The two lower cases of `Σ`. Which one it gets depends on its place in the word, so they count as one.
const SIGMAS: [char; 2] = ['σ', 'ς'];

impl Sql<'_> {
    /// None if `test` is not about text.
    pub(super) fn text_matches(&mut self, value: &str, test: &Test) -> Result<Option<String>> {
        let (Test::Contains(typed) | Test::StartsWith(typed) | Test::EndsWith(typed) | Test::Like(typed)) =
            test
        else {
            return Ok(None);
        };
        if typed.contains('\0') {
            return Err(Error::bad_input("text cannot contain the NUL character"));
        }
        let mut text = fold(self.dialect, value);
        if let (Test::StartsWith(_), Some(range)) = (test, prefix_range(typed)) {
            return Ok(Some(self.within(&text, range)));
        }
        let needle = typed.to_lowercase().replace('ς', "σ");
        if needle.contains(SIGMAS) {
            text = format!("replace({text}, 'ς', 'σ')");
        }
        if let Test::Like(_) = test {
            let pattern = self.param(Param::Text(like_pattern(&needle)?));
            return Ok(Some(format!("{text} LIKE {pattern}{}", self.pick(" ESCAPE '\\'", ""))));
        }
        if needle.is_empty() {
            return Ok(Some(format!("{value} IS NOT NULL")));
        }
        let needle = self.param(Param::Text(needle));
        let position = format!("{}({text}, {needle})", self.pick("instr", "strpos"));
        Ok(Some(match test {
            Test::Contains(_) => format!("{position} > 0"),
            Test::StartsWith(_) => format!("{position} = 1"),
            _ => format!(
                "{}length({needle})) = {needle}",
                self.pick(format!("substr({text}, -"), format!("right({text}, "))
            ),
        }))
    }

    pub(super) fn within(&mut self, text: &str, (start, end): (String, String)) -> String {
        let (start, end) = (self.param(Param::Text(start)), self.param(Param::Text(end)));
        format!("({text} >= {start} AND {text} < {end})")
    }
}

/// The folded texts that start with `prefix`, as a range that an index can seek. A few prefixes have none.
pub(super) fn prefix_range(prefix: &str) -> Option<(String, String)> {
    let start =
        Some(prefix.to_lowercase()).filter(|start| !start.contains(SIGMAS) && !start.contains('\0'))?;
    let mut end = start.clone();
    let next = char::from_u32(u32::from(end.pop()?) + 1)?;
    end.push(next);
    Some((start, end))
}

/// A backslash escapes `%`, `_` and itself. Anywhere else it is a character like any other.
fn like_pattern(typed: &str) -> Result<String> {
    if typed.chars().count() > MAX_PATTERN {
        return Err(Error::bad_input(format!("A `like` pattern can have at most {MAX_PATTERN} characters")));
    }
    let mut pattern = String::with_capacity(typed.len());
    let mut chars = typed.chars().peekable();
    while let Some(char) = chars.next() {
        pattern.push(char);
        if char == '\\' {
            pattern.push(chars.next_if(|next| matches!(next, '%' | '_' | '\\')).unwrap_or('\\'));
        }
    }
    Ok(pattern)
}
