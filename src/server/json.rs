//! Parsing a client's JSON to a bounded depth.
//!
//! `serde_json::Value` parses the text under one of its private keys as JSON again, with a fresh allowance of
//! depth, so that a few megabytes can overflow the stack. This builds the same value without that door.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::error::{Error, Result};
use crate::settings::Limits;
use crate::value::{Json, JsonMap};

const PRIVATE: &str = "$serde_json::private::";

/// How `serde_json` hands over a number that it keeps exact: as a map of this key to the digits.
const NUMBER: &str = "$serde_json::private::Number";

/// The levels around a variable's value: a batch, an operation and its `variables`.
const ENVELOPE: usize = 3;

/// Just under where `serde_json` gives up by itself.
const DEEPEST: usize = 126;

/// `what` names the text in a message.
pub(super) fn parse(bytes: &[u8], what: &str, limits: &Limits) -> Result<Json> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let too_deep = Cell::new(false);
    let room = limits.value_depth.saturating_add(ENVELOPE).min(DEEPEST);
    let mut parser = serde_json::Deserializer::from_slice(bytes);
    let parsed = Bounded { room, too_deep: &too_deep }.deserialize(&mut parser);
    parsed.and_then(|json| parser.end().map(|()| json)).map_err(|error| {
        if too_deep.get() {
            Error::limit("value_depth", format_args!("A value nests more than {} deep", room - ENVELOPE))
        } else {
            Error::bad_input(format!("{what} is not JSON: {error}"))
        }
    })
}

#[derive(Clone, Copy)]
struct Bounded<'a> {
    room: usize,
    too_deep: &'a Cell<bool>,
}

impl Bounded<'_> {
    fn inside<E: de::Error>(self) -> Result<Self, E> {
        self.too_deep.set(self.room == 0);
        let room = self.room.checked_sub(1).ok_or_else(|| E::custom("too deep"))?;
        Ok(Self { room, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Bounded<'_> {
    type Value = Json;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Json, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Bounded<'_> {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Json, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_f64<E>(self, number: f64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Json, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Json, A::Error> {
        let (inside, mut list) = (self.inside()?, Vec::new());
        while let Some(item) = items.next_element_seed(inside)? {
            list.push(item);
        }
        Ok(Json::Array(list))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Json, A::Error> {
        let mut map = JsonMap::new();
        while let Some(key) = entries.next_key::<String>()? {
            if key == NUMBER && map.is_empty() {
                return entries.next_value::<String>()?.parse().map(Json::Number).map_err(de::Error::custom);
            }
            if key.starts_with(PRIVATE) {
                return Err(de::Error::custom(format_args!("a key cannot begin with {PRIVATE}")));
            }
            map.insert(key, entries.next_value_seed(self.inside()?)?);
        }
        Ok(Json::Object(map))
    }
}
