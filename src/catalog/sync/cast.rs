//! The built-in transforms of a migration, on values as plain JSON.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;

use crate::error::{Error, Result};
use crate::metadata::FieldKind;
use crate::value::{Json, Type, loose};

pub(super) fn map_options(json: Json, map: &BTreeMap<String, Option<String>>) -> Json {
    match json {
        Json::String(text) => match map
            .get(&text)
            .or_else(|| map.iter().find(|(from, _)| loose(from) == loose(&text)).map(|(_, to)| to))
        {
            Some(to) => to.clone().into(),
            None => text.into(),
        },
        Json::Array(items) => {
            let mut mapped = Vec::new();
            for item in items.into_iter().map(|item| map_options(item, map)) {
                if !item.is_null() && !mapped.contains(&item) {
                    mapped.push(item);
                }
            }
            mapped.into()
        }
        other => other,
    }
}

/// Respells a value as `ty` reads it. What cannot be respelt is left for `Value::from_json` to refuse.
pub(super) fn cast(json: Json, ty: &Type, zone: &TimeZone) -> Result<Json> {
    let text = match &json {
        Json::Null => return Ok(json),
        Json::String(text) => text.clone(),
        Json::Array(items) if items.iter().all(Json::is_string) => {
            items.iter().filter_map(Json::as_str).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    };
    let word = text.trim();
    Ok(match ty {
        Type::Json => json,
        Type::Text => text.into(),
        _ if word.is_empty() => Json::Null,
        Type::MultiSelect(_) | Type::Tags if json.is_array() => json,
        Type::MultiSelect(_) | Type::Tags => [word].into(),
        Type::Bool => match word.to_lowercase().as_str() {
            "true" | "yes" | "y" | "on" | "1" => true.into(),
            "false" | "no" | "n" | "off" | "0" => false.into(),
            _ => return Err(Error::bad_input("it is neither true nor false")),
        },
        Type::Int | Type::Float | Type::Decimal { .. } => {
            match (json.as_bool(), word.parse::<rust_decimal::Decimal>()) {
                (Some(flag), _) => u8::from(flag).into(),
                (None, decimal) => {
                    let digits =
                        decimal.map_or_else(|_| word.to_owned(), |number| number.normalize().to_string());
                    Json::Number(digits.parse().map_err(|_| Error::bad_input("it is not a number"))?)
                }
            }
        }
        Type::Date => {
            word.parse().map_or_else(|_| word.into(), |at| zone.to_datetime(at).date().to_string().into())
        }
        Type::DateTime if word.parse::<jiff::Timestamp>().is_err() => {
            let local = word.parse().and_then(|local| zone.to_timestamp(local));
            local.map_or_else(|_| word.into(), |at| at.to_string().into())
        }
        _ => word.into(),
    })
}

/// What stands for a declared type between two steps, where its options and places are unknown.
pub(super) fn plain_type(kind: FieldKind) -> Type {
    match kind {
        FieldKind::Number | FieldKind::Percent | FieldKind::Currency => Type::Decimal { scale: 10 },
        FieldKind::Integer | FieldKind::Rating => Type::Int,
        FieldKind::Boolean => Type::Bool,
        FieldKind::Date => Type::Date,
        FieldKind::Time => Type::Time,
        FieldKind::Datetime => Type::DateTime,
        FieldKind::Multiselect | FieldKind::Tags => Type::Tags,
        FieldKind::Json | FieldKind::Location => Type::Json,
        _ => Type::Text,
    }
}
