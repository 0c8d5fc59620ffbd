//! Turns a cell into a value of its field's type, as people write such values.

pub(super) mod guard;
mod judge;
mod location;
mod moment;
mod number;

pub(super) use judge::{Judge, Style};
pub(super) use moment::Calendar;

use super::table::{Raw, trim};
use crate::metadata::{Field, FieldKind};
use crate::value::{Json, Type, Value, parse};

const YES: &[&str] =
    &["true", "yes", "y", "t", "1", "on", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si"];
const NO: &[&str] = &["false", "no", "n", "f", "0", "off", "nein", "falsch", "non", "faux"];

/// The value, or the reason why the cell holds none. A lookup stays the text that names its target.
pub(super) fn read(raw: &Raw, field: &Field, style: Style, calendar: &Calendar) -> Result<Value, String> {
    let exact = |json: &Json| Value::from_json(json, &field.ty).map_err(|error| error.message().to_owned());
    let whole = raw.text();
    let is_location = field.kind == FieldKind::Location;
    // In an export, a JSON string is just what the record held.
    let may_be_pair = matches!(raw, Raw::Text(_)) || !style.is_export;
    if is_location
        && may_be_pair
        && let Some(place) = location::parse(guard::remove(&whole))
    {
        return Ok(Value::Json(place));
    }
    let text = match (raw, &field.ty) {
        (Raw::Broken(_), _) => return Err("the cell holds a spreadsheet error".to_owned()),
        (Raw::Json(json @ Json::Null), _) | (Raw::Json(json), Type::Json) => return exact(json),
        (Raw::Json(json @ Json::Number(_)), ty) if ty.is_number() => return exact(json),
        (Raw::Json(json @ (Json::Array(_) | Json::Object(_))), _) => return exact(json),
        (Raw::Json(_), Type::Text) => &whole,
        (Raw::Json(_), _) => trim(&whole),
        (Raw::Text(text), _) => guard::remove(text),
    };
    if text.is_empty() {
        return Ok(Value::Null);
    }
    match &field.ty {
        Type::Id => Ok(Value::Text(text.to_owned())),
        Type::Text | Type::Select(_) => exact(&text.into()),
        Type::Bool => {
            let word = text.to_lowercase();
            let among = |words: &[&str], flag| words.contains(&word.as_str()).then_some(Value::Bool(flag));
            among(YES, true).or(among(NO, false)).ok_or_else(|| "expected yes or no".to_owned())
        }
        Type::Int | Type::Float | Type::Decimal { .. } => exact(&number::read(text, style.decimal)?.into()),
        Type::Date => calendar.date(text, style.date_order).map(Value::Date),
        Type::Time => moment::time(text).map(Value::Time),
        Type::DateTime => calendar.instant(text, style.date_order).map(Value::DateTime),
        Type::MultiSelect(choices) if choices.find(text).is_some() => exact(&vec![text].into()),
        Type::MultiSelect(_) | Type::Tags => exact(&list(text).into()),
        Type::Json => parse::typed(text.as_bytes()).map(Value::Json).map_err(|error| match is_location {
            true => "expected a latitude and a longitude such as 52.52, 13.405, or JSON".to_owned(),
            false => format!("expected JSON: {error}"),
        }),
    }
}

/// A number, closely enough to compare sums.
pub(super) fn approximate(raw: &Raw, style: Style) -> Option<f64> {
    match raw {
        Raw::Json(Json::Number(number)) => number.as_f64(),
        _ => number::parse(trim(&raw.text()), style.decimal)?.as_f64(),
    }
}

/// What may separate the items of a list, in order of preference.
pub(super) const SEPARATORS: [char; 4] = [';', '|', '\n', ','];

pub(super) fn list(text: &str) -> Vec<Json> {
    if let Ok(items) = parse::typed(text.as_bytes()) {
        return items;
    }
    let separator = SEPARATORS.into_iter().find(|separator| text.contains(*separator)).unwrap_or(';');
    text.split(separator).map(trim).filter(|item| !item.is_empty()).map(Json::from).collect()
}
