//! Hands serde the items of a list, the entries of a map and the content of a variant.

use std::fmt;
use std::marker::PhantomData;
use std::vec::IntoIter;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer, UnitDeserializer};
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error as _, MapAccess, SeqAccess, VariantAccess,
    Visitor,
};

use super::reader::{BY_NAME, Reader};
use super::recover::Mistake;
use crate::metadata::Origin;
use crate::value::parse::check_key;

impl Reader<'_> {
    fn is_left_out(&self) -> bool {
        self.attempt.leaves_out(self.node)
    }

    fn feed<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Mistake> {
        seed.deserialize(self).map_err(|mistake| mistake.at(self.node, self.key))
    }
}

pub(super) struct Items<'a>(IntoIter<Reader<'a>>);

impl<'a> Items<'a> {
    pub fn new(items: impl Iterator<Item = Reader<'a>>) -> Self {
        Self(items.filter(|item| !item.is_left_out()).collect::<Vec<_>>().into_iter())
    }
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Mistake;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mistake> {
        self.0.next().map(|item| item.feed(seed)).transpose()
    }
}

pub(super) enum Entry<'a> {
    Value(Reader<'a>),
    Origin(Origin),
    Rest(Vec<(&'a str, Entry<'a>)>),
}

impl Entry<'_> {
    pub fn is_left_out(&self) -> bool {
        matches!(self, Self::Value(value) if value.is_left_out())
    }
}

pub(super) struct Entries<'a> {
    entries: IntoIter<(&'a str, Entry<'a>)>,
    value: Option<Entry<'a>>,
}

impl<'a> Entries<'a> {
    pub fn new(entries: Vec<(&'a str, Entry<'a>)>) -> Self {
        Self { entries: entries.into_iter(), value: None }
    }
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Mistake;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mistake> {
        let Some((key, value)) = self.entries.find(|(_, value)| !value.is_left_out()) else {
            return Ok(None);
        };
        check_key(key).map_err(Mistake::custom)?;
        self.value = Some(value);
        seed.deserialize(StrDeserializer::new(key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mistake> {
        match self.value.take().ok_or_else(|| Mistake::custom("a value was read before its key"))? {
            Entry::Value(value) => value.feed(seed),
            Entry::Rest(entries) => seed.deserialize(MapAccessDeserializer::new(Entries::new(entries))),
            Entry::Origin(origin) => {
                origin.offer();
                seed.deserialize(UnitDeserializer::new())
            }
        }
    }
}

/// An enum's variant, written as a map of one entry. A mistake in its content leaves out the whole variant.
pub(super) struct Variant<'a> {
    pub name: &'static str,
    pub content: Reader<'a>,
}

impl<'de, 'a> EnumAccess<'de> for Variant<'a> {
    type Error = Mistake;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Mistake> {
        Ok((seed.deserialize(StrDeserializer::new(self.name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = Mistake;

    fn unit_variant(self) -> Result<(), Mistake> {
        Err(Mistake::custom("expected a name alone"))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Mistake> {
        seed.deserialize(self.content)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mistake> {
        self.content.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        self.content.deserialize_struct(self.name, keys, visitor)
    }
}

/// For `deserialize_with`: a list of definitions, which a file may also write as a map by name.
pub(in crate::metadata) fn by_name<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    struct List<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for List<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list, or a map by name")
        }

        fn visit_newtype_struct<D: Deserializer<'de>>(self, list: D) -> Result<Vec<T>, D::Error> {
            Vec::deserialize(list)
        }

        fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
            Vec::deserialize(SeqAccessDeserializer::new(items))
        }
    }

    deserializer.deserialize_newtype_struct(BY_NAME, List(PhantomData))
}
