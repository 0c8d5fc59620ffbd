//! The write pipeline: permit, defaults, before-hooks, validate, store, after-hooks, change log.

mod batch;

use std::sync::Arc;

pub(crate) use batch::Outcome;

use super::Session;
use crate::error::Result;
use crate::metadata::{Object, Relation};
use crate::store::Filter;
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

/// Writes to a record's related records.
#[derive(Clone, Debug, Default)]
pub(crate) struct ListInput {
    pub create: Vec<Input>,
    pub update: Vec<(RecordId, Input)>,
    pub delete: Vec<RecordId>,
    pub connect: Vec<RecordId>,
    pub disconnect: Vec<RecordId>,
}

impl Session {
    pub async fn create(&self, object: &Object, inputs: Vec<Input>) -> Result<Vec<RecordId>> {
        todo!()
    }

    pub async fn update(
        &self,
        object: &Object,
        id: RecordId,
        input: Input,
        if_version: Option<i64>,
    ) -> Result<()> {
        todo!()
    }

    pub async fn update_where(
        &self,
        object: &Object,
        filter: &Filter,
        input: Input,
        at_most: usize,
    ) -> Result<Vec<RecordId>> {
        todo!()
    }

    /// Updates the record whose unique field `on` has the input's value, or else creates one.
    pub async fn upsert(&self, object: &Object, on: FieldId, input: Input) -> Result<RecordId> {
        todo!()
    }

    pub async fn delete(&self, object: &Object, id: RecordId, if_version: Option<i64>) -> Result<()> {
        todo!()
    }

    pub async fn delete_where(
        &self,
        object: &Object,
        filter: &Filter,
        at_most: usize,
    ) -> Result<Vec<RecordId>> {
        todo!()
    }
}
