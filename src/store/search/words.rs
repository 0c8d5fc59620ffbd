//! Splits text into the words that are indexed and searched for.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Longer words are told apart by their start alone.
const WORD_CHARS: usize = 48;

/// Words of a search past these are ignored.
const SEARCH_WORDS: usize = 24;
const SEARCH_CHARS: usize = 2_000;

/// The distinct words of a field's text.
pub(super) fn indexed(text: &str) -> BTreeSet<String> {
    let mut words = BTreeSet::new();
    for run in runs(&folded(text.chars())) {
        // With its last character, a run has a word that starts at each of them.
        words.extend(run.last().filter(|last| is_unspaced(**last)).map(char::to_string));
        words.extend(words_of(run));
    }
    words
}

/// The distinct words of a search. Each must be the start of an indexed word.
pub(in crate::store) fn searched(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    for word in runs(&folded(text.chars().take(SEARCH_CHARS))).flat_map(words_of) {
        if words.len() < SEARCH_WORDS && !words.contains(&word) {
            words.push(word);
        }
    }
    words
}

/// Sanitised HTML without its tags. Its entities all stand for punctuation or spaces.
pub(super) fn without_markup(html: &str) -> String {
    let mut awaited = None;
    let plain = |c| {
        let is_text = awaited.is_none() && !matches!(c, '<' | '&');
        awaited = match (awaited, c) {
            (None, '<') | (Some('"'), '"') => Some('>'),
            (None, '&') => Some(';'),
            (Some('>'), '"') => Some('"'),
            _ => awaited.filter(|end| *end != c),
        };
        if is_text { c } else { ' ' }
    };
    html.chars().map(plain).collect()
}

/// In lower case, without accents, and with full-width forms and ligatures spelt plainly.
fn folded(text: impl Iterator<Item = char>) -> Vec<char> {
    let mut folded = Vec::new();
    for c in text.nfkd().flat_map(char::to_lowercase).filter(|c| !is_accent(*c)).nfc() {
        match c {
            'ς' => folded.push('σ'),
            // Latin letters that have no accent to drop, such as ß, ø and ł.
            'ß'..='ɏ' if c.is_alphabetic() => {
                folded.extend(deunicode::deunicode_char(c).unwrap_or_default().to_lowercase().chars());
            }
            _ => folded.push(c),
        }
    }
    folded
}

/// The accents of Latin, Greek and Cyrillic, the optional vowels of Hebrew and Arabic, and invisible marks.
fn is_accent(c: char) -> bool {
    let in_range = matches!(c, '\u{300}'..='\u{36f}' | '\u{591}'..='\u{670}' | '\u{fe00}'..='\u{fe0f}');
    c == '\u{ad}' || in_range && is_combining_mark(c)
}

/// Chinese, Japanese, Korean, Thai, Lao, Burmese and Khmer, where spaces do not set words apart.
fn is_unspaced(c: char) -> bool {
    matches!(c,
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3005}'..='\u{30ff}'
        | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

/// The stretches of letters and digits, cut where the script changes between spaced and unspaced.
fn runs(text: &[char]) -> impl Iterator<Item = &[char]> {
    let stretches = text.split(|c| !c.is_alphanumeric() && !is_combining_mark(*c));
    stretches.flat_map(|stretch| stretch.chunk_by(|left, right| is_unspaced(*left) == is_unspaced(*right)))
}

/// A run is one word, or in an unspaced script each pair of neighbours.
fn words_of(run: &[char]) -> Vec<String> {
    match run {
        [first, _, ..] if is_unspaced(*first) => run.windows(2).map(String::from_iter).collect(),
        _ => vec![run.iter().take(WORD_CHARS).collect()],
    }
}
