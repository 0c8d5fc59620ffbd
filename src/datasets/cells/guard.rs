//! The leading apostrophe that makes a spreadsheet take a cell as text.
//!
//! It also marks the spaces around a text as meant, so that an export comes back exactly.

use std::borrow::Cow;

use crate::datasets::table::trim;

fn is_needed(text: &str) -> bool {
    // Looking past apostrophes tells `'=x` as a text from the guarded `=x`.
    let text = text.trim_start_matches('\'');
    text.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) || trim(text) != text
}

pub fn add(text: &str) -> Cow<'_, str> {
    if is_needed(text) { format!("'{text}").into() } else { text.into() }
}

/// The text that a cell stands for.
pub fn remove(cell: &str) -> &str {
    let guarded = cell.trim_start().strip_prefix('\'').filter(|text| is_needed(text));
    let cell = trim(cell);
    // `="007"` is how many programs keep Excel from dropping zeros.
    let literal = || cell.strip_prefix("=\"")?.strip_suffix('"').filter(|text| !text.contains('"'));
    guarded.or_else(literal).unwrap_or(cell)
}
