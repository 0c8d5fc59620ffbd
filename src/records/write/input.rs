//! What a caller asks to have written.

use std::sync::Arc;

use crate::metadata::Relation;
use crate::value::{FieldId, ObjectId, RecordId, Value};

/// What to write to one record. An absent field is left alone, and null clears it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    pub values: Vec<(FieldId, Value)>,
    /// Writes to the records that lookups point at.
    pub links: Vec<(FieldId, LinkInput)>,
    pub lists: Vec<(Arc<Relation>, ListInput)>,
}

#[derive(Clone, Debug)]
pub(crate) enum LinkInput {
    Create(ObjectId, Input),
    Update(Input),
}

/// Writes to a record's related records. They run in the order disconnect, delete, update, connect, create.
#[derive(Clone, Debug, Default)]
pub(crate) struct ListInput {
    pub create: Vec<Input>,
    pub update: Vec<(RecordId, Input)>,
    pub delete: Vec<RecordId>,
    pub connect: Vec<RecordId>,
    pub disconnect: Vec<RecordId>,
}

impl Input {
    pub fn of(values: impl IntoIterator<Item = (FieldId, Value)>) -> Self {
        Self { values: values.into_iter().collect(), ..Self::default() }
    }

    pub(super) fn get(&self, field: FieldId) -> Option<&Value> {
        self.values.iter().rfind(|(id, _)| *id == field).map(|(_, value)| value)
    }
}
