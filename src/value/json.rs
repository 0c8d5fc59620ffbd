//! Values as JSON, in the form of `_values`, scripts, history and seed files: a select is its option's
//! value, and a decimal is a string.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::{Choices, Json, RecordId, Type, Value, closest, parse, round};
use crate::error::{Error, Result};

impl Value {
    /// Reads a value of type `ty`. A decimal keeps all its digits; a field rounds it when it is stored.
    pub fn from_json(json: &Json, ty: &Type) -> Result<Self> {
        let value = match (ty, json) {
            (_, Json::Null) => Some(Self::Null),
            (Type::Json, _) => {
                parse::check_keys(json).map_err(Error::bad_input)?;
                Some(Self::Json(json.clone()))
            }
            (_, Json::String(text)) if text.contains('\0') => {
                return Err(Error::bad_input("text cannot contain the NUL character"));
            }
            (Type::Bool, Json::Bool(flag)) => Some(Self::Bool(*flag)),
            (Type::Int, Json::Number(number)) => whole(number.as_str()).map(Self::Int),
            (Type::Float, Json::Number(number)) => number.as_f64().map(|float| Self::Float(float + 0.0)),
            (Type::Decimal { .. }, Json::Number(number)) => decimal(number.as_str()).map(Self::Decimal),
            (Type::Decimal { .. }, Json::String(text)) => decimal(text).map(Self::Decimal),
            (Type::Text, Json::String(text)) => Some(Self::Text(text.clone())),
            (Type::Date, Json::String(text)) => date(text).map(Self::Date),
            (Type::Time, Json::String(text)) => time(text).map(Self::Time),
            (Type::DateTime, Json::String(text)) => timestamp(text).map(Self::DateTime),
            (Type::Id, Json::String(text)) => Some(Self::Id(RecordId::parse(text).unwrap_or(RecordId::NONE))),
            (Type::Select(choices), _) => Some(Self::Text(option_id(choices, json)?)),
            (Type::MultiSelect(choices), Json::Array(items)) => {
                Some(Self::List(items.iter().map(|item| option_id(choices, item)).collect::<Result<_>>()?))
            }
            (Type::Tags, Json::Array(items)) => {
                let tag = |item: &Json| item.as_str().filter(|tag| !tag.contains('\0')).map(str::to_owned);
                items.iter().map(tag).collect::<Option<_>>().map(Self::List)
            }
            _ => None,
        };
        value.ok_or_else(|| Error::bad_input(format!("expected {}, found {}", ty.describe(), excerpt(json))))
    }

    pub fn to_json(&self, ty: &Type) -> Json {
        match (self, ty) {
            (Self::Null, _) => Json::Null,
            (Self::Bool(flag), _) => (*flag).into(),
            (Self::Int(number), _) => (*number).into(),
            (Self::Float(number), _) => (*number).into(),
            (Self::List(ids), Type::MultiSelect(choices)) => {
                ids.iter().map(|id| choices.value_of(id)).collect()
            }
            (Self::List(tags), _) => tags.as_slice().into(),
            (Self::Json(json), _) => json.clone(),
            _ => self.to_text(ty).into(),
        }
    }

    /// The value as it reads in a label, a template or a cell. Null is empty.
    pub fn to_text(&self, ty: &Type) -> String {
        match (self, ty) {
            (Self::Null, _) => String::new(),
            (Self::Bool(flag), _) => flag.to_string(),
            (Self::Int(number), _) => number.to_string(),
            (Self::Float(number), _) => number.to_string(),
            (Self::Decimal(number), Type::Decimal { scale }) => round(*number, *scale).to_string(),
            (Self::Decimal(number), _) => number.to_string(),
            (Self::Text(id), Type::Select(choices)) => choices.value_of(id).to_owned(),
            (Self::Text(text), _) => text.clone(),
            (Self::Date(date), _) => date.to_string(),
            (Self::Time(time), _) => time.to_string(),
            (Self::DateTime(instant), _) => instant.to_string(),
            (Self::Id(id), _) => id.to_string(),
            (Self::List(ids), Type::MultiSelect(choices)) => {
                ids.iter().map(|id| choices.value_of(id)).collect::<Vec<_>>().join(", ")
            }
            (Self::List(tags), _) => tags.join(", "),
            (Self::Json(json), _) => json.to_string(),
        }
    }
}

impl Type {
    /// The type as an error message names it.
    pub fn describe(&self) -> &'static str {
        match self {
            Self::Bool => "true or false",
            Self::Int => "a whole number",
            Self::Float => "a number",
            Self::Decimal { .. } => "a decimal number such as \"12.50\"",
            Self::Text => "text",
            Self::Date => "a date such as \"2026-03-14\"",
            Self::Time => "a time such as \"09:30:00\"",
            Self::DateTime => "a date and time with an offset, such as \"2026-03-14T09:30:00Z\"",
            Self::Id => "a record's id",
            Self::Select(_) => "an option",
            Self::MultiSelect(_) => "a list of options",
            Self::Tags => "a list of texts",
            Self::Json => "JSON",
        }
    }
}

/// The start of `json`, for an error message.
pub(crate) fn excerpt(json: &Json) -> String {
    let text = json.to_string();
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

fn option_id(choices: &Choices, json: &Json) -> Result<String> {
    let text = json.as_str().map_or_else(|| json.to_string(), str::to_owned);
    choices.find(&text).map(|choice| choice.id.clone()).ok_or_else(|| {
        let hint = closest(&text, choices.options.iter().map(|choice| choice.value.as_str()))
            .map(|value| format!("; did you mean {value:?}?"))
            .unwrap_or_default();
        Error::bad_input(format!("{} is not one of the options{hint}", excerpt(json))).of_unknown_name()
    })
}

fn decimal(text: &str) -> Option<Decimal> {
    let text = text.trim();
    if text.len() > 100 || text.contains('_') {
        None
    } else if text.contains(['e', 'E']) {
        Decimal::from_scientific(text).ok()
    } else {
        text.parse().ok()
    }
}

fn whole(text: &str) -> Option<i64> {
    decimal(text).filter(Decimal::is_integer)?.to_i64()
}

/// Years stay within four digits, so that dates sort as text on SQLite.
fn date(text: &str) -> Option<Date> {
    text.parse::<Date>().ok().filter(|date| text.len() == 10 && date.year() >= 1)
}

fn time(text: &str) -> Option<Time> {
    let time: Time = text.parse().ok().filter(|_| text.as_bytes().get(2) == Some(&b':'))?;
    let plain = text.bytes().all(|byte| byte.is_ascii_digit() || b":.".contains(&byte));
    time.with().nanosecond(0).build().ok().filter(|_| plain)
}

fn timestamp(text: &str) -> Option<Timestamp> {
    const YEAR_ONE: i64 = -62_135_596_800;
    let instant = text.parse::<Timestamp>().ok().filter(|instant| instant.as_second() >= YEAR_ONE)?;
    Timestamp::from_microsecond(instant.as_microsecond()).ok()
}
