//! The names that Plinth derives from declared ones: for GraphQL, for storage and for people.

use deunicode::deunicode;
use heck::{ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};

use crate::value::Fingerprint;

pub(super) fn camel(name: &str) -> String {
    deunicode(name).to_lower_camel_case()
}

pub(super) fn pascal(name: &str) -> String {
    deunicode(name).to_upper_camel_case()
}

pub(super) fn snake(name: &str) -> String {
    deunicode(name).to_snake_case()
}

pub(super) fn capitalized(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}

/// The label of something that has none: `annual_revenue` is "Annual revenue".
pub(super) fn humanized(name: &str) -> String {
    capitalized(&name.to_snake_case().replace('_', " "))
}

/// A lookup's name without its `_id`.
pub(super) fn stem(name: &str) -> &str {
    let Some(stem) = ["id", "Id", "ID"].iter().find_map(|ending| name.strip_suffix(ending)) else {
        return name;
    };
    let is_camel =
        !name.ends_with("id") && stem.ends_with(|c: char| !c.is_uppercase() || name.ends_with("Id"));
    match stem.trim_end_matches(['_', ' ']) {
        trimmed if !trimmed.is_empty() && (is_camel || trimmed != stem) => trimmed,
        _ => name,
    }
}

const UNCOUNTABLE: &[&str] = &[
    "data",
    "equipment",
    "feedback",
    "fish",
    "information",
    "media",
    "metadata",
    "money",
    "sheep",
    "software",
    "staff",
];

const IRREGULAR: &[(&str, &str)] = &[
    ("alias", "aliases"),
    ("canvas", "canvases"),
    ("child", "children"),
    ("criterion", "criteria"),
    ("foot", "feet"),
    ("gas", "gases"),
    ("half", "halves"),
    ("hero", "heroes"),
    ("leaf", "leaves"),
    ("lens", "lenses"),
    ("life", "lives"),
    ("man", "men"),
    ("matrix", "matrices"),
    ("mouse", "mice"),
    ("person", "people"),
    ("quiz", "quizzes"),
    ("salesperson", "salespeople"),
    ("shelf", "shelves"),
    ("woman", "women"),
];

/// The English plural of a name's last word. One that is already plural, or has none, stays as it is.
pub(super) fn plural(name: &str) -> String {
    let word = name.to_snake_case().rsplit('_').next().unwrap_or_default().to_owned();
    let ends = |endings: &[&str]| endings.iter().any(|ending| word.ends_with(ending));
    let (cut, ending) = if let Some((one, many)) = IRREGULAR.iter().find(|(one, _)| *one == word) {
        // The first letter stays, in whichever case it has.
        (one.len() - 1, many.get(1..).unwrap_or_default())
    } else if ends(&["sis"]) {
        (2, "es")
    } else if ends(&["ss", "us", "x", "z", "ch", "sh"]) {
        (0, "es")
    } else if ends(&["s"])
        || UNCOUNTABLE.contains(&word.as_str())
        || IRREGULAR.iter().any(|(_, many)| *many == word)
    {
        (0, "")
    } else if ends(&["y"]) && !ends(&["ay", "ey", "oy", "uy"]) {
        (1, "ies")
    } else if word.ends_with(|last: char| last.is_ascii()) {
        (0, "s")
    } else {
        (0, "")
    };
    format!("{}{ending}", name.get(..name.len().saturating_sub(cut)).unwrap_or(name))
}

/// Symbols that tell options apart, as in `C++` and `C#`.
const SYMBOLS: &[(char, &str)] = &[
    ('+', " plus "),
    ('#', " sharp "),
    ('<', " lt "),
    ('>', " gt "),
    ('=', " eq "),
    ('%', " percent "),
    ('&', " and "),
    ('*', " star "),
    ('$', " dollar "),
    ('@', " at "),
    ('\'', ""),
];

/// An option's name in its enum. Two options may still get the same.
pub(super) fn enum_value(value: &str) -> String {
    let ascii = deunicode(value);
    let ascii = ascii.trim();
    let mut words = String::new();
    for (at, c) in ascii.char_indices() {
        match SYMBOLS.iter().find(|(symbol, _)| *symbol == c) {
            Some((_, word)) => words.push_str(word),
            None if c == '-' && (at == 0 || at + 1 == ascii.len()) => words.push_str(" minus "),
            None if c == '!' && ascii.contains("!=") => words.push_str(" not "),
            None => words.push(c),
        }
    }
    match words.to_shouty_snake_case() {
        name if name.is_empty() => format!("OPTION_{:04X}", hash(value) as u16),
        name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("_{name}"),
        name => name,
    }
}

pub(super) fn hash(text: &str) -> u32 {
    let [a, b, c, d, ..] = Fingerprint::of([text]).0;
    u32::from_be_bytes([a, b, c, d])
}

/// Why `name` cannot name an object, field or relation, if it cannot.
pub(super) fn fault(name: &str) -> Option<&'static str> {
    if name.trim().is_empty() {
        Some("it is empty")
    } else if name.chars().count() > 128 {
        Some("it is longer than 128 characters")
    } else if name.starts_with('_') || snake(name).split('_').next() == Some("sys") {
        Some("names that begin with `_` or the word `sys` belong to Plinth")
    } else if !name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == ' ')
        || !camel(name).starts_with(|c: char| c.is_ascii_alphabetic())
    {
        Some("a name begins with a letter, and has only letters, digits and underscores")
    } else {
        None
    }
}

/// Whether GraphQL takes `name` for a type, a field and an enum value alike.
pub(super) fn is_graphql_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !name.starts_with("__")
        && !matches!(name, "true" | "false" | "null")
}
