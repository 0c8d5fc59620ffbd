//! Operations on text.

use super::Op;
use crate::value::{Type, Value};

pub(super) fn apply(op: Op, arguments: &[Value]) -> Option<Value> {
    Some(match (op, arguments) {
        (Op::Concat, _) => Value::Text(arguments.iter().filter_map(Value::as_text).collect()),
        (Op::Length, [Value::Text(text)]) => Value::Int(text.chars().count().try_into().ok()?),
        (Op::Upper, [Value::Text(text)]) => Value::Text(text.to_uppercase()),
        (Op::Lower, [Value::Text(text)]) => Value::Text(text.to_lowercase()),
        (Op::Trim, [Value::Text(text)]) => Value::Text(text.trim_matches([' ', '\t', '\n', '\r']).to_owned()),
        (Op::Contains, [Value::Text(text), Value::Text(part)]) => {
            Value::Bool(caseless(text).contains(&caseless(part)))
        }
        (Op::Like, [Value::Text(text), Value::Text(pattern)]) => {
            Value::Bool(like(&caseless(text), &caseless(pattern)))
        }
        _ => return None,
    })
}

/// A value as text. A float keeps fifteen digits, which hides the noise of binary fractions.
pub(super) fn of(value: &Value) -> String {
    match value {
        Value::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        _ => value.to_text(&Type::Text),
    }
}

/// The lower case of `Σ` depends on its place in the word, so its two forms count as one.
fn caseless(text: &str) -> String {
    text.to_lowercase().replace('ς', "σ")
}

/// `%` matches any run of characters, and `_` any one. A backslash escapes those two and itself.
fn like(text: &str, pattern: &str) -> bool {
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    // Where to try again, with the last `%` taking one more character.
    let mut retry = None;
    loop {
        let mut wanted = pattern.next();
        let escaped = wanted == Some('\\') && pattern.as_str().starts_with(['%', '_', '\\']);
        if escaped {
            wanted = pattern.next();
        } else if wanted == Some('%') {
            retry = Some((text.clone(), pattern.clone()));
            continue;
        }
        match (wanted, text.next()) {
            (None, None) => return true,
            (Some(wanted), Some(found)) if wanted == found || wanted == '_' && !escaped => {}
            _ => {
                let Some((from, after)) = &mut retry else { return false };
                if from.next().is_none() {
                    return false;
                }
                (text, pattern) = (from.clone(), after.clone());
            }
        }
    }
}
