//! Numbers with separators, signs of currency and percent, and accountants' brackets.

use serde_json::Number;

use crate::datasets::DecimalMark;

const SYMBOLS: &str = "$€£¥￥₹₽₩₪₺₴₫₱฿%";

const CURRENCIES: &[&str] = &[
    "A", "AED", "AU", "AUD", "BRL", "C", "CA", "CAD", "CHF", "CNY", "CZK", "DKK", "EUR", "FR", "FT", "GBP",
    "HK", "HKD", "HUF", "ILS", "INR", "JPY", "KČ", "KR", "KRW", "MXN", "NOK", "NZ", "NZD", "PLN", "R", "RS",
    "RUB", "SEK", "SGD", "TRY", "US", "USD", "ZAR", "ZŁ", "РУБ", "円", "元",
];

pub(super) fn read(text: &str, mark: DecimalMark) -> Result<Number, String> {
    parse(text, mark).ok_or_else(|| match mark {
        DecimalMark::Point if parse(text, DecimalMark::Comma).is_some() => {
            "it has a decimal comma, and its column is read with a decimal point".to_owned()
        }
        DecimalMark::Comma if parse(text, DecimalMark::Point).is_some() => {
            "it has a decimal point, and its column is read with a decimal comma".to_owned()
        }
        _ => "expected a number".to_owned(),
    })
}

pub(super) fn parse(text: &str, mark: DecimalMark) -> Option<Number> {
    let (point, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (before, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let (body, after) = rest.split_at(rest.rfind(|c: char| c.is_ascii_digit())? + 1);
    // In `.5` the mark begins the number, and in `Rs.5` it ends a word.
    let bare = before.strip_suffix(['.', ',']).filter(|rest| !rest.ends_with(char::is_alphabetic));
    let negative = sign(bare.unwrap_or(before), after)?;
    let body = text.get(bare.unwrap_or(before).len()..before.len() + body.len())?;

    let (body, exponent) =
        body.split_once(['e', 'E']).map_or((body, None), |(body, power)| (body, Some(power)));
    let (whole, fraction) = body.split_once(point).map_or((body, None), |(whole, part)| (whole, Some(part)));
    let groups: Vec<&str> = whole.split([group, ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}']).collect();
    // Groups of two before the last are how lakhs and crores are written.
    if let [first, middle @ .., last] = groups.as_slice()
        && !((1..=3).contains(&first.len())
            && !first.starts_with('0')
            && middle.iter().all(|digits| (2..=3).contains(&digits.len()))
            && last.len() == 3)
    {
        return None;
    }
    let digits = groups.concat();
    let digits = digits.trim_start_matches('0');
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let mut plain =
        String::from(if negative { "-" } else { "" }) + if digits.is_empty() { "0" } else { digits };
    for (mark, part) in [(".", fraction), ("e", exponent)] {
        plain.extend(part.into_iter().flat_map(|part| [mark, part]));
    }
    plain.parse().ok()
}

/// Whether what surrounds the digits makes them negative. None if it is more than signs and a currency.
fn sign(before: &str, after: &str) -> Option<bool> {
    let bracketed = before.contains('(') && after.contains(')');
    let (mut minuses, mut word) = (usize::from(bracketed), String::new());
    for c in before.chars().chain(after.chars()) {
        match c {
            '-' | '−' | '–' => minuses += 1,
            '(' | ')' if bracketed => {}
            '+' | '.' => {}
            _ if c.is_whitespace() || SYMBOLS.contains(c) => {}
            _ => word.extend(c.to_uppercase()),
        }
    }
    // One or two letters before a dollar sign name a country; alone they could be anything, such as a unit.
    let is_currency = CURRENCIES.contains(&word.as_str()) && (word.len() > 1 || before.contains('$'));
    (minuses < 2 && (word.is_empty() || is_currency)).then_some(minuses == 1)
}
