//! Typed values, their types, and the ids of everything that holds them.

mod choices;
mod clock;
mod ids;
mod json;
mod names;
pub(crate) mod parse;
mod weight;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use rust_decimal::{Decimal, RoundingStrategy};

pub(crate) use choices::{Choice, Choices};
pub use clock::Clock;
pub(crate) use clock::SystemClock;
pub(crate) use ids::{FieldId, Fingerprint, ObjectId, RecordId, TenantId};
pub(crate) use json::excerpt;
pub(crate) use names::{closest, loose, same_name, suggestion};
pub(crate) use weight::weight;

pub(crate) type Json = serde_json::Value;
pub(crate) type JsonMap = serde_json::Map<String, Json>;

/// The value of a field or an expression. Its [`Type`] says how to read `Text` and `List`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Decimal(Decimal),
    /// Text, or the id of an option.
    Text(String),
    Date(Date),
    Time(Time),
    DateTime(Timestamp),
    Id(RecordId),
    /// Tags, or the ids of options.
    List(Vec<String>),
    Json(Json),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Bool,
    Int,
    Float,
    Decimal { scale: u32 },
    Text,
    Date,
    Time,
    DateTime,
    Id,
    Select(Arc<Choices>),
    MultiSelect(Arc<Choices>),
    Tags,
    Json,
}

impl Value {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn as_id(&self) -> Option<RecordId> {
        match self {
            Self::Id(id) => Some(*id),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// How it compares with a value of the same type, if that type has an order. Texts go by code point.
    pub fn order(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Bool(left), Self::Bool(right)) => left.partial_cmp(right),
            (Self::Int(left), Self::Int(right)) => left.partial_cmp(right),
            (Self::Float(left), Self::Float(right)) => left.partial_cmp(right),
            (Self::Decimal(left), Self::Decimal(right)) => left.partial_cmp(right),
            (Self::Text(left), Self::Text(right)) => left.partial_cmp(right),
            (Self::Date(left), Self::Date(right)) => left.partial_cmp(right),
            (Self::Time(left), Self::Time(right)) => left.partial_cmp(right),
            (Self::DateTime(left), Self::DateTime(right)) => left.partial_cmp(right),
            _ => None,
        }
    }
}

impl Type {
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Int | Self::Float | Self::Decimal { .. })
    }

    /// Whether values can be sorted and grouped.
    pub fn is_ordered(&self) -> bool {
        !matches!(self, Self::MultiSelect(_) | Self::Tags | Self::Json)
    }

    /// Whether many records share each value, so that testing for one leaves many.
    pub fn has_few_values(&self) -> bool {
        matches!(self, Self::Bool | Self::Select(_))
    }

    pub fn choices(&self) -> Option<&Arc<Choices>> {
        match self {
            Self::Select(choices) | Self::MultiSelect(choices) => Some(choices),
            _ => None,
        }
    }
}

/// Rounds half away from zero, and pads, to exactly `scale` places.
pub(crate) fn round(number: Decimal, scale: u32) -> Decimal {
    let mut rounded = number.round_dp_with_strategy(scale, RoundingStrategy::MidpointAwayFromZero);
    rounded.rescale(scale);
    if rounded.is_zero() {
        rounded.set_sign_positive(true);
    }
    rounded
}

/// A whole record in memory: its stored fields, the built-in ones included, with nothing hidden.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub id: RecordId,
    pub version: i64,
    values: BTreeMap<FieldId, Value>,
}

impl Record {
    pub fn new(id: RecordId, version: i64) -> Self {
        Self { id, version, values: BTreeMap::from([(FieldId::ID, Value::Id(id))]) }
    }

    pub fn get(&self, field: FieldId) -> &Value {
        self.values.get(&field).unwrap_or(&Value::Null)
    }

    pub fn set(&mut self, field: FieldId, value: Value) {
        if value.is_null() {
            self.values.remove(&field);
        } else {
            self.values.insert(field, value);
        }
    }

    /// The fields that are not null.
    pub fn values(&self) -> impl Iterator<Item = (FieldId, &Value)> {
        self.values.iter().map(|(field, value)| (*field, value))
    }
}
