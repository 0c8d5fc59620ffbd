//! The change log as a caller may see it: history, the audit log, and the events of subscriptions.

mod admin;
mod audit;
mod departed;
mod events;
mod history;
mod sight;

use jiff::Timestamp;

use crate::metadata::{Field, Object};
use crate::store::changes::Entry;
use crate::value::{FieldId, Json, Record, RecordId, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChangeKind {
    Created,
    Updated,
    Deleted,
    /// The record no longer matches a subscription, or is no longer visible.
    Left,
}

impl ChangeKind {
    fn of(entry: &Entry) -> Self {
        match (&entry.before, &entry.after) {
            (None, _) => Self::Created,
            (_, None) => Self::Deleted,
            _ => Self::Updated,
        }
    }

    /// Its name in GraphQL.
    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "CREATED",
            Self::Updated => "UPDATED",
            Self::Deleted => "DELETED",
            Self::Left => "LEFT",
        }
    }
}

/// A change with all that the caller may not see taken out.
#[derive(Clone, Debug)]
pub(crate) struct Logged {
    pub id: String,
    /// Where the list that it is in goes on from.
    pub cursor: i64,
    pub at: Timestamp,
    pub actor: Option<RecordId>,
    pub kind: ChangeKind,
    pub object: String,
    pub key: String,
    /// Each field's declared name, with its old and new value as `_values` has them.
    pub fields: Vec<(String, Json, Json)>,
}

impl Logged {
    /// `states` hold only what the caller may see. None for an update of nothing but hidden fields.
    fn of_record(entry: &Entry, object: &Object, states: &[Option<Record>; 2], cursor: i64) -> Option<Self> {
        let (id, version) = entry.record_of(object.id)?;
        let kind = ChangeKind::of(entry);
        let describe = |field: &Field| {
            let [from, to] = states.each_ref().map(|state| value(state, field.id).to_json(&field.ty));
            (field.name.clone(), from, to)
        };
        let fields: Vec<_> = differences(object, states).map(describe).collect();
        // Who wrote a record is among its fields, and may be hidden like any other.
        let knows_actor = states.iter().any(|state| !value(state, FieldId::UPDATED_BY).is_null());
        (kind != ChangeKind::Updated || !fields.is_empty()).then(|| Self {
            id: if kind == ChangeKind::Deleted { format!("{id}:deleted") } else { format!("{id}:{version}") },
            cursor,
            at: entry.at,
            actor: entry.actor.filter(|_| knows_actor || kind == ChangeKind::Deleted),
            kind,
            object: object.name.clone(),
            key: id.to_string(),
            fields,
        })
    }
}

fn value(state: &Option<Record>, field: FieldId) -> &Value {
    state.as_ref().map_or(&Value::Null, |record| record.get(field))
}

/// The fields that differ between two states, other than those that every change sets.
fn differences<'a>(
    object: &'a Object,
    [before, after]: &'a [Option<Record>; 2],
) -> impl Iterator<Item = &'a Field> {
    let fields = object.fields.values().map(|field| &**field).filter(|field| !field.id.is_built_in());
    fields.filter(move |field| value(before, field.id) != value(after, field.id))
}
