//! Natural keys: which record a row is, and which record a lookup's text means.
//!
//! Stored records and rows yet to be written share one index, so a row may refer to a later one.

use std::collections::HashMap;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::dataset::{Dataset, declared_key, object_named, unique_fields};
use super::{DatasetDef, Mode};
use crate::error::Result;
use crate::metadata::{Field, FieldKind, Object, Registry};
use crate::store::scratch::{Bytes, Scratch};
use crate::value::{FieldId, Fingerprint, ObjectId, RecordId, Value};

/// A row's place in the whole load. The default comes before every row, and so stands for what is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position(u64);

impl Position {
    const ROW_BITS: u32 = 40;

    pub fn new(dataset: usize, row: u64) -> Self {
        Self((dataset as u64 + 1) << Self::ROW_BITS | row)
    }

    /// Its row's number, if that is in the same dataset as `other`.
    pub fn row_beside(self, other: Self) -> Option<u64> {
        (self.0 >> Self::ROW_BITS == other.0 >> Self::ROW_BITS)
            .then_some(self.0 & ((1 << Self::ROW_BITS) - 1))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// [`RecordId::NONE`] when several records have the key.
    pub id: RecordId,
    pub created: Position,
    /// The last row that was matched to it.
    pub matched: Position,
}

impl Entry {
    pub fn new(id: RecordId, created: Position) -> Self {
        Self { id, created, matched: created }
    }

    pub fn is_ambiguous(self) -> bool {
        self.id == RecordId::NONE
    }

    fn to_bytes(self) -> Bytes {
        let positions = u128::from(self.created.0) << 64 | u128::from(self.matched.0);
        let halves = [self.id.0.into_bytes(), positions.to_be_bytes()];
        std::array::from_fn(|index| halves[index / 16][index % 16])
    }

    fn from_bytes(bytes: Bytes) -> Self {
        let half = |start: usize| u128::from_be_bytes(std::array::from_fn(|index| bytes[start + index]));
        let id = RecordId(uuid::Uuid::from_u128(half(0)));
        Self { id, created: Position((half(16) >> 64) as u64), matched: Position(half(16) as u64) }
    }
}

/// What an entry is filed under.
#[derive(Clone, Copy)]
pub(super) enum Key<'a> {
    /// The value by which rows are matched.
    Identity(ObjectId, &'a Field, &'a Value),
    /// A row that has no such value.
    Row(Position),
    /// A text that a lookup may hold.
    Link(ObjectId, FieldId, &'a str),
    /// Any such text, in any letter case, and however its accents are encoded.
    Loose(ObjectId, &'a str),
    /// A stored record that a row is matched to, which `replace` leaves in place.
    Kept(RecordId),
    /// A value of a unique field.
    Unique(ObjectId, &'a Field, &'a Value),
}

impl Key<'_> {
    fn fingerprint(self) -> Fingerprint {
        let of = |kind: u8, object: u32, field: u32, text: &[u8]| {
            Fingerprint::of([
                &(u128::from(kind) << 64 | u128::from(object) << 32 | u128::from(field)).to_le_bytes(),
                text,
            ])
        };
        let comparable = |field: &Field, value: &Value| match value.to_text(&field.ty) {
            text if matches!(field.kind, FieldKind::Email | FieldKind::Id) => text.to_lowercase(),
            text => text,
        };
        match self {
            Self::Identity(object, field, value) => {
                of(0, object.0, field.id.0, comparable(field, value).as_bytes())
            }
            Self::Row(position) => of(1, 0, 0, &position.0.to_le_bytes()),
            Self::Link(object, field, text) => of(2, object.0, field.0, text.as_bytes()),
            Self::Loose(object, text) => {
                of(3, object.0, 0, text.trim().to_lowercase().nfc().collect::<String>().as_bytes())
            }
            Self::Kept(id) => of(4, 0, 0, id.0.as_bytes()),
            Self::Unique(object, field, value) => {
                of(5, object.0, field.id.0, comparable(field, value).as_bytes())
            }
        }
    }
}

/// The fields by which an object's records are found in one load.
#[derive(Clone, Default)]
pub(super) struct Keyed {
    /// Those by which some dataset matches its rows.
    pub identities: Vec<Arc<Field>>,
    /// Those that a lookup may hold, in order of preference. Empty if nothing points here.
    pub links: Vec<Arc<Field>>,
    pub replaced: bool,
}

pub(super) struct Keys {
    pub objects: HashMap<ObjectId, Arc<Keyed>>,
    index: Scratch,
}

impl Keys {
    /// `declared` are all the application's datasets, whose `externalId`s lookups use in any load.
    pub fn new(registry: &Registry, datasets: &[Dataset], declared: &[DatasetDef]) -> Result<Self> {
        let mut objects: HashMap<ObjectId, Keyed> = HashMap::new();
        for dataset in datasets {
            let keyed = objects.entry(dataset.object.id).or_default();
            keyed.replaced |= dataset.mode == Mode::Replace;
            extend(&mut keyed.identities, &dataset.key);
        }
        for target in datasets.iter().flat_map(Dataset::targets) {
            let (object, keyed) = (registry.object(target)?, objects.entry(target).or_default());
            let own = declared
                .iter()
                .filter(|def| object_named(registry, &def.object).is_ok_and(|own| own.id == target));
            extend(
                &mut keyed.links,
                own.filter_map(|def| declared_key(object, def.external_id.as_deref()).ok()),
            );
            extend(&mut keyed.links, &keyed.identities);
            extend(&mut keyed.links, unique_fields(object));
            extend(&mut keyed.links, object.field_named("name").or_else(|| title_field(object)));
            extend(&mut keyed.links, object.fields.get(&FieldId::ID));
        }
        Ok(Self {
            objects: objects.into_iter().map(|(id, keyed)| (id, keyed.into())).collect(),
            index: Scratch::default(),
        })
    }

    pub fn of(&self, object: ObjectId) -> Arc<Keyed> {
        self.objects.get(&object).cloned().unwrap_or_default()
    }

    pub fn get(&self, key: Key<'_>) -> Result<Option<Entry>> {
        Ok(self.index.get(key.fingerprint())?.map(Entry::from_bytes))
    }

    pub fn put(&mut self, key: Key<'_>, entry: Entry) -> Result<()> {
        self.index.put(key.fingerprint(), entry.to_bytes())
    }

    /// Makes the key ambiguous if another record has it.
    pub fn add(&mut self, key: Key<'_>, entry: Entry) -> Result<()> {
        match self.get(key)? {
            None => self.put(key, entry),
            Some(held) if held.id == entry.id => Ok(()),
            Some(held) => self.put(key, Entry { id: RecordId::NONE, ..held }),
        }
    }

    pub fn add_link(&mut self, object: ObjectId, field: &Field, value: &Value, entry: Entry) -> Result<()> {
        if value.is_null() {
            return Ok(());
        }
        let text = value.to_text(&field.ty);
        self.add(Key::Link(object, field.id, &text), entry)?;
        self.add(Key::Loose(object, &text), entry)
    }

    /// The record of `target` that `text` means.
    pub fn find(&self, target: ObjectId, text: &str) -> Result<Option<Entry>> {
        for field in self.objects.get(&target).iter().flat_map(|keyed| &keyed.links) {
            if let Some(entry) = self.get(Key::Link(target, field.id, text))? {
                return Ok(Some(entry));
            }
        }
        let own_id = RecordId::parse(text).filter(|id| id.object() == target);
        Ok(self.get(Key::Loose(target, text))?.or(own_id.map(|id| Entry::new(id, Position::default()))))
    }
}

/// The field that stands in for a name, such as a task's subject.
fn title_field(object: &Object) -> Option<&Arc<Field>> {
    match object.title.fields().as_slice() {
        [only] => object.fields.get(only).filter(|field| field.lookup.is_none()),
        _ => None,
    }
}

fn extend<'a>(fields: &mut Vec<Arc<Field>>, more: impl IntoIterator<Item = &'a Arc<Field>>) {
    for field in more {
        if fields.iter().all(|known| known.id != field.id) {
            fields.push(field.clone());
        }
    }
}
