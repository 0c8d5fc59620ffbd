//! A serde deserializer over the tree, which takes keys, names and shapes as people write them.

use std::sync::Arc;

use serde::de::value::StrDeserializer;
use serde::de::{self, Deserializer, Error as _, Visitor};

use super::access::{Entries, Entry, Items, Variant};
use super::recover::{Attempt, Cause, Mistake};
use super::{Content, Node};
use crate::metadata::SHORT_FORMS;
use crate::value::{closest, excerpt, same_name};

/// The name of the newtype by which a list asks to be read from a map by name as well.
pub(super) const BY_NAME: &str = "$byName";

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub node: &'a Arc<Node>,
    pub attempt: &'a Attempt<'a>,
    /// The key above it, for messages.
    pub key: Option<&'a str>,
    /// The key that names it, in a map by name.
    pub name: Option<&'a Arc<Node>>,
}

type Read<T> = Result<T, Mistake>;

impl<'a> Reader<'a> {
    pub fn new(node: &'a Arc<Node>, attempt: &'a Attempt<'a>) -> Self {
        Self { node, attempt, key: None, name: None }
    }

    fn child(self, node: &'a Arc<Node>, key: Option<&'a str>) -> Self {
        Self { node, key: key.or(self.key), name: None, ..self }
    }

    fn expected(self, what: &str) -> Mistake {
        let found = match &self.node.content {
            Content::Scalar { text, .. } => excerpt(&text.as_str().into()),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "keys with values".to_owned(),
        };
        Mistake::custom(format_args!("expected {what}, found {found}"))
    }

    fn parsed<T: std::str::FromStr>(self, what: &str) -> Read<T> {
        self.node.text().and_then(|text| text.trim().parse().ok()).ok_or_else(|| self.expected(what))
    }

    fn items(self, nodes: &'a [Arc<Node>]) -> Items<'a> {
        Items::new(nodes.iter().map(|node| self.child(node, None)))
    }

    /// The entries of a struct with these keys.
    fn entries(self, ty: &str, keys: &'static [&'static str]) -> Read<Vec<(&'static str, Entry<'a>)>> {
        let short_form = SHORT_FORMS.iter().find(|(name, _)| *name == ty).map(|(_, keys)| *keys);
        let value = |key: &'static str, node| (key, Entry::Value(self.child(node, Some(key))));
        let mut entries = match (&self.node.content, short_form) {
            (Content::Map(written), _) => self.known_entries(written, keys),
            (Content::Scalar { .. }, Some([key, ..])) => vec![value(key, self.node)],
            (Content::List(items), Some(keys)) if items.len() <= keys.len() => {
                keys.iter().zip(items).map(|(key, item)| value(key, item)).collect()
            }
            (_, Some(keys)) => return Err(self.expected(&format!("[{}]", keys.join(", ")))),
            _ if self.node.is_null() => Vec::new(),
            _ => return Err(self.expected("keys with values")),
        };
        if let Some(name) = self.name.filter(|_| entries.iter().all(|(key, _)| *key != "name")) {
            entries.push(value("name", name));
        }
        if keys.contains(&"$origin") {
            let origin = self.attempt.origin(self.node);
            entries.push(("$origin", Entry::Origin(origin.headed_by(self.name))));
        }
        Ok(entries)
    }

    fn known_entries(
        self,
        written: &'a [(Arc<Node>, Arc<Node>)],
        keys: &'static [&'static str],
    ) -> Vec<(&'static str, Entry<'a>)> {
        let open_keys = || keys.iter().copied().filter(|key| !key.starts_with('$'));
        let (mut entries, mut rest) = (Vec::new(), Vec::new());
        for (key, value) in written {
            let text = key.text().unwrap_or_default();
            match open_keys().find(|known| same_name(known, text)) {
                Some(_) if value.is_null() => {}
                Some(known) => entries.push((known, Entry::Value(self.child(value, Some(known))))),
                None if keys.contains(&"$rest") => {
                    rest.push((text, Entry::Value(self.child(value, Some(text)))))
                }
                // Editors read this one to find the file's JSON Schema.
                None if text == "$schema" => {}
                None => {
                    let mut warnings = self.attempt.warnings.borrow_mut();
                    let warning =
                        warnings.warning(&self.attempt.origin(key), format!("unknown key `{text}`"));
                    warning.hint(choices_hint(text, &open_keys().collect::<Vec<_>>()));
                }
            }
        }
        if !rest.is_empty() {
            entries.push(("$rest", Entry::Rest(rest)));
        }
        entries
    }
}

fn choices_hint(written: &str, known: &[&str]) -> String {
    match closest(written, known.iter().copied()) {
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}

macro_rules! whole_numbers {
    ($($method:ident => $visit:ident, $what:literal;)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            visitor.$visit(self.parsed($what)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Mistake;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match &self.node.content {
            Content::List(items) => visitor.visit_seq(self.items(items)),
            Content::Map(_) => self.deserialize_map(visitor),
            Content::Scalar { text, quoted: true } => visitor.visit_str(text),
            Content::Scalar { .. } if self.node.is_null() => visitor.visit_unit(),
            Content::Scalar { text, .. } => match (text.as_str(), text.parse::<serde_json::Number>()) {
                ("true" | "True" | "TRUE", _) => visitor.visit_bool(true),
                ("false" | "False" | "FALSE", _) => visitor.visit_bool(false),
                (_, Ok(number)) => number.deserialize_any(visitor).map_err(Mistake::custom),
                _ => visitor.visit_str(text),
            },
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.node.text().map(|text| text.trim().to_lowercase()).as_deref() {
            Some("true" | "yes" | "on") => visitor.visit_bool(true),
            Some("false" | "no" | "off") => visitor.visit_bool(false),
            _ => Err(self.expected("true or false")),
        }
    }

    whole_numbers! {
        deserialize_u8 => visit_u8, "a whole number from 0 to 255";
        deserialize_u16 => visit_u16, "a whole number from 0 to 65535";
        deserialize_u32 => visit_u32, "a whole number, not below zero";
        deserialize_u64 => visit_u64, "a whole number, not below zero";
        deserialize_i32 => visit_i32, "a whole number";
        deserialize_i64 => visit_i64, "a whole number";
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_str(self.node.text().ok_or_else(|| Mistake {
            hint: Some("put quotes around text that starts with `{` or `[`, or holds `: `".to_owned()),
            ..self.expected("text")
        })?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.node.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, ty: &'static str, visitor: V) -> Read<V::Value> {
        let is_own_name = |(key, value): &(Arc<Node>, Arc<Node>)| {
            key.text().is_some_and(|key| same_name(key, "name")) && value.text().is_some() && !value.is_null()
        };
        match &self.node.content {
            Content::Map(entries) if ty == BY_NAME && !entries.iter().any(is_own_name) => {
                let named = entries
                    .iter()
                    .map(|(key, value)| Self { name: Some(key), ..self.child(value, key.text()) });
                visitor.visit_seq(Items::new(named))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_seq(self.items(match &self.node.content {
            Content::List(items) => items,
            _ if self.node.is_null() => &[],
            _ => std::slice::from_ref(self.node),
        }))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let Content::Map(entries) = &self.node.content else { return Err(self.expected("keys with values")) };
        let entries = entries.iter().map(|(key, value)| {
            let key = key
                .text()
                .ok_or_else(|| Mistake::custom("a key must be text; put quotes around `{{ … }}`"))?;
            Ok((key, Entry::Value(self.child(value, Some(key)))))
        });
        visitor.visit_map(Entries::new(entries.collect::<Read<_>>()?))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        ty: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        let entries = self.entries(ty, keys)?;
        let incomplete = entries.iter().any(|(_, entry)| entry.is_left_out());
        visitor.visit_map(Entries::new(entries)).map_err(|mut mistake| {
            if incomplete && mistake.node.is_none() && mistake.cause == Cause::MissingKey {
                mistake.cause = Cause::LeftOut;
            }
            mistake
        })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        let (name, content) = match &self.node.content {
            Content::Scalar { text, .. } => (Some(text.as_str()), None),
            Content::Map(entries) => match entries.as_slice() {
                [(key, value)] => (key.text(), Some(self.child(value, key.text()))),
                _ => (None, None),
            },
            Content::List(_) => (None, None),
        };
        let name = name.ok_or_else(|| self.expected(&format!("one of {}", variants.join(", "))))?;
        let unhyphenated = name.replace('-', "");
        let Some(variant) =
            variants.iter().find(|known| same_name(known, name) || same_name(known, &unhyphenated))
        else {
            let hint = Some(choices_hint(name, variants));
            return Err(Mistake { hint, ..Mistake::custom(format_args!("`{name}` is not known")) });
        };
        match content {
            Some(content) => visitor.visit_enum(Variant { name: variant, content }),
            None => visitor.visit_enum(StrDeserializer::new(variant)),
        }
    }

    fn deserialize_ignored_any<V: de::Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 f32 f64 char bytes byte_buf unit unit_struct tuple tuple_struct identifier
    }
}
