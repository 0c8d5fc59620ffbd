//! A record's indexed selects and checkboxes, as the bits of one number.
//!
//! An attribute's index carries each record's signature. A list that is ordered by the attribute and filtered
//! by a select then passes over most of the other records without fetching them.
//!
//! It is a Bloom filter: a value sets one bit in each half, so a signature can match in error but never miss.
//! The bits are stored, so the way that they are chosen is part of the storage format.

use crate::metadata::{Field, Object};
use crate::value::{FieldId, Fingerprint, Record, Type, Value};

/// The bits in each half. Both fit in a positive 64-bit integer.
const HALF: u16 = 31;

/// Whether the field's values go into signatures.
pub(crate) fn is_signed(field: &Field) -> bool {
    field.indexed && field.formula().is_none() && field.ty.has_few_values()
}

/// Whether the field's entries carry signatures. The others are not walked in order.
pub(in crate::store) fn carries(field: &Field) -> bool {
    field.is_mirrored() && field.ty != Type::Id && !field.ty.has_few_values()
}

pub(super) fn signed(object: &Object) -> Vec<&Field> {
    object.fields.values().map(AsRef::as_ref).filter(|field| is_signed(field)).collect()
}

/// The signature of a record whose object has these [`signed`] fields.
pub(super) fn of(record: &Record, signed: &[&Field]) -> i64 {
    let bits = signed.iter().filter_map(|field| bits(field.id, record.get(field.id)));
    bits.fold(0, |signature, [low, high]| signature | low | high)
}

/// A mask for each half. The signature of a record with one of the values has a bit of both.
pub(in crate::store) fn masks(field: FieldId, values: &[Value]) -> Option<[i64; 2]> {
    values.iter().try_fold([0, 0], |[low, high], value| {
        bits(field, value).map(|[own_low, own_high]| [low | own_low, high | own_high])
    })
}

fn bits(field: FieldId, value: &Value) -> Option<[i64; 2]> {
    let text = match value {
        Value::Bool(true) => "true",
        Value::Bool(false) => "false",
        Value::Text(option) => option,
        _ => return None,
    };
    let [a, b, c, d, ..] = Fingerprint::of([&field.0.to_le_bytes(), text.as_bytes()]).0;
    Some([1 << (u16::from_le_bytes([a, b]) % HALF), 1 << (HALF + u16::from_le_bytes([c, d]) % HALF)])
}
