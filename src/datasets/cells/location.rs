//! A place as maps give it to copy: its latitude, then its longitude.

use serde_json::{Number, json};

use super::number;
use crate::datasets::DecimalMark;
use crate::value::Json;

/// In order of preference, since a comma may also be a decimal mark.
const SEPARATORS: [&str; 4] = [";", ", ", ",", " "];

pub(super) fn parse(text: &str) -> Option<Json> {
    let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text).trim();
    SEPARATORS.into_iter().find_map(|separator| {
        let (latitude, longitude) =
            text.split_once(separator).filter(|(_, rest)| !rest.trim().contains(separator))?;
        Some(json!({ "latitude": degrees(latitude, 'N', 'S')?, "longitude": degrees(longitude, 'E', 'W')? }))
    })
}

/// Such as `-33.9`, `33,9` or `33.9° S`.
fn degrees(text: &str, positive: char, negative: char) -> Option<Number> {
    let text = text.trim();
    let sign = if text.ends_with(negative) { "-" } else { "" };
    let digits = text.strip_suffix([positive, negative]).unwrap_or(text).trim_end().trim_end_matches('°');
    let is_plain = digits.chars().all(|c| c.is_ascii_digit() || "+-−.,".contains(c));
    number::parse(&format!("{sign}{}", digits.replace(',', ".")), DecimalMark::Point).filter(|_| is_plain)
}
