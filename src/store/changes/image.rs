//! A whole record as the log keeps it: JSON keyed by field id, with selects as option ids, so that it
//! outlives renames. It is the same on both databases.

use crate::metadata::Object;
use crate::value::{FieldId, Json, JsonMap, Record, RecordId, Type, Value};

pub(super) fn encode(record: &Record) -> String {
    let values = record.values().filter(|(field, _)| *field != FieldId::ID);
    Json::from_iter(values.map(|(field, value)| (field.0.to_string(), value.to_json(&Type::Text))))
        .to_string()
}

/// Leaves out fields that no longer exist, and values that are not of their field's present type.
pub(super) fn decode(object: &Object, id: RecordId, version: i64, image: &JsonMap) -> Record {
    let mut record = Record::new(id, version);
    for field in object.fields.values().filter(|field| field.formula().is_none()) {
        let ty = match &field.ty {
            Type::Select(_) => &Type::Text,
            Type::MultiSelect(_) => &Type::Tags,
            other => other,
        };
        if let Some(Ok(value)) = image.get(&field.id.0.to_string()).map(|json| Value::from_json(json, ty)) {
            record.set(field.id, value);
        }
    }
    record
}
