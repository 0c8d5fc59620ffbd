//! Comparing names the way people write them.

use unicode_normalization::UnicodeNormalization;

/// The form in which names are compared: without case, underscores or spaces, except a leading underscore,
/// and with each accent joined to its letter, since macOS may save the two apart.
pub(crate) fn loose(name: &str) -> String {
    if name.is_ascii() { significant(name).collect() } else { significant(name).nfc().collect() }
}

/// Whether two names are equal in their [`loose`] form.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a == b
        || if a.is_ascii() && b.is_ascii() { significant(a).eq(significant(b)) } else { loose(a) == loose(b) }
}

fn significant(name: &str) -> impl Iterator<Item = char> {
    let name = name.trim();
    let lead = name.starts_with('_').then_some('_');
    let rest = name.chars().filter(|c| *c != '_' && !c.is_whitespace()).flat_map(char::to_lowercase);
    lead.into_iter().chain(rest)
}

/// The end of a message that points to the [`closest`] candidate; empty if there is none.
pub(crate) fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    closest(name, candidates).map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default()
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = loose(name);
    let length = name.chars().count();
    let tolerance = (length / 3).clamp(1, 4);
    candidates
        .into_iter()
        .map(|candidate| (loose(candidate), candidate))
        .filter(|(known, _)| known.chars().count().abs_diff(length) <= tolerance)
        .map(|(known, candidate)| (strsim::osa_distance(&name, &known), candidate))
        .filter(|(distance, _)| *distance <= tolerance && *distance < length)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
