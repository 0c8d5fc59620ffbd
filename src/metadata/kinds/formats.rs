//! The forms that values of some field types must have.

use indexmap::IndexSet;

use crate::value::{Json, Value};

type Formatted = Result<Value, &'static str>;

/// Trims text and tests it. Blank text is null, which is what an emptied form input means.
fn trimmed(value: Value, is_valid: fn(&str) -> bool, form: &'static str) -> Formatted {
    match value.as_text().map(str::trim) {
        None => Ok(value),
        Some("") => Ok(Value::Null),
        Some(text) if is_valid(text) => Ok(Value::Text(text.to_owned())),
        Some(_) => Err(form),
    }
}

pub(super) fn email(value: Value) -> Formatted {
    let is_valid = |text: &str| {
        let Some((local, domain)) = text.split_once('@') else { return false };
        let is_atom = |atom: &str| {
            !atom.is_empty() && atom.chars().all(|c| c.is_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(c))
        };
        let is_label =
            |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || c == '-');
        text.len() <= 254
            && local.split('.').all(is_atom)
            && domain.split('.').all(is_label)
            && (domain.contains('.') || domain == "localhost")
    };
    trimmed(value, is_valid, "an email address")
}

pub(super) fn phone(value: Value) -> Formatted {
    let is_valid = |text: &str| {
        let number = text.to_lowercase().replacen("ext", "", 1).replacen('x', "", 1);
        let digits = number.chars().filter(char::is_ascii_digit).count();
        (3..=24).contains(&digits)
            && number.chars().all(|c| c.is_ascii_digit() || " \u{a0}+-()./,#*".contains(c))
    };
    trimmed(value, is_valid, "a phone number")
}

pub(super) fn url(value: Value) -> Formatted {
    let is_valid = |text: &str| {
        let has_scheme = text.split_once("://").is_some_and(|(scheme, _)| {
            scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https")
        });
        has_scheme
            && !text.contains(|c: char| c.is_whitespace() || c.is_control())
            && ::url::Url::parse(text).is_ok()
    };
    trimmed(value, is_valid, "an http or https address")
}

pub(super) fn html(value: Value) -> Formatted {
    Ok(value.as_text().map(ammonia::clean).map_or(value, Value::Text))
}

/// A list holds each item once, and no blank one.
pub(super) fn list(value: Value) -> Formatted {
    let Value::List(items) = value else { return Ok(value) };
    let distinct: IndexSet<String> = items.into_iter().filter(|item| !item.trim().is_empty()).collect();
    Ok(Value::List(distinct.into_iter().collect()))
}

/// Any JSON, whose coordinates, if it has them, are on the globe.
pub(super) fn location(value: Value) -> Formatted {
    let Value::Json(json) = &value else { return Ok(value) };
    let within = |keys: &[&str], bound: f64| {
        let given = keys.iter().filter_map(|key| json.get(key)).filter(|degrees| !degrees.is_null());
        given.map(Json::as_f64).all(|degrees| degrees.is_some_and(|degrees| degrees.abs() <= bound))
    };
    if within(&["latitude", "lat"], 90.0) && within(&["longitude", "lng", "lon"], 180.0) {
        Ok(value)
    } else {
        Err("a location with a latitude within ±90 and a longitude within ±180")
    }
}
