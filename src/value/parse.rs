//! The one way to parse JSON that Plinth did not write.
//!
//! `serde_json::Value` parses the text under one of its private keys as JSON again, with a fresh allowance of
//! depth, so that a few megabytes can overflow the stack. This builds the same value without that door. No
//! value with such a key gets in by any other way, so what Plinth has stored is safe to parse plainly.

use std::cell::Cell;
use std::fmt;

use serde::de::{
    self, Deserialize, DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor,
};

use super::{Json, JsonMap};

const PRIVATE: &str = "$serde_json::private::";

/// How `serde_json` hands over a number that it keeps exact: as a map of this key to the digits.
const NUMBER: &str = "$serde_json::private::Number";

pub(crate) enum Unparsed {
    TooDeep,
    Malformed(serde_json::Error),
}

/// A value that nests at most `room` deep.
pub(crate) fn within(bytes: &[u8], room: usize) -> Result<Json, Unparsed> {
    let too_deep = Cell::new(false);
    let mut parser = serde_json::Deserializer::from_slice(bytes);
    let parsed = Bounded { room, too_deep: &too_deep }.deserialize(&mut parser);
    let parsed = parsed.and_then(|json| parser.end().map(|()| json));
    parsed.map_err(|error| if too_deep.get() { Unparsed::TooDeep } else { Unparsed::Malformed(error) })
}

/// Anything that is or may hold a JSON value.
pub(crate) fn typed<T: DeserializeOwned>(bytes: &[u8]) -> serde_json::Result<T> {
    serde_json::from_slice::<Plain>(bytes)?;
    serde_json::from_slice(bytes)
}

/// Values one after another.
pub(crate) fn sequence(text: &str) -> serde_json::Result<Vec<Json>> {
    let values = serde_json::Deserializer::from_str(text).into_iter::<Plain>();
    values.map(|value| value.map(|plain| plain.0)).collect()
}

pub(crate) fn check_key(key: &str) -> Result<(), String> {
    if key.starts_with(PRIVATE) { Err(format!("a key cannot begin with {PRIVATE}")) } else { Ok(()) }
}

/// For a value that was built in memory.
pub(super) fn check_keys(json: &Json) -> Result<(), String> {
    let mut pending = vec![json];
    while let Some(json) = pending.pop() {
        match json {
            Json::Array(items) => pending.extend(items),
            Json::Object(entries) => {
                entries.keys().try_for_each(|key| check_key(key))?;
                pending.extend(entries.values());
            }
            _ => {}
        }
    }
    Ok(())
}

/// A value as deep as `serde_json` allows.
struct Plain(Json);

impl<'de> Deserialize<'de> for Plain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let too_deep = Cell::new(false);
        Bounded { room: usize::MAX, too_deep: &too_deep }.deserialize(deserializer).map(Self)
    }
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
            check_key(&key).map_err(<A::Error as de::Error>::custom)?;
            map.insert(key, entries.next_value_seed(self.inside()?)?);
        }
        Ok(Json::Object(map))
    }
}
