//! What a subscriber is told of each change, given their filter and their grants.

use std::sync::Arc;

use super::sight::Sight;
use super::{ChangeKind, differences};
use crate::error::Result;
use crate::metadata::Object;
use crate::records::{Found, Session};
use crate::store::changes::Entry;
use crate::store::select::in_memory;
use crate::store::{Column, Filter};
use crate::value::{Record, RecordId};

pub(crate) struct Event {
    pub position: i64,
    pub kind: ChangeKind,
    pub id: RecordId,
    /// The whole record as the change left it, for [`Session::as_of`]. Absent once it is gone or has left.
    pub record: Option<Record>,
    /// By their GraphQL names.
    pub changed_fields: Vec<String>,
}

impl Session {
    pub async fn events(&self, object: &Object, filter: &Filter, entries: &[Entry]) -> Result<Vec<Event>> {
        let entries: Vec<&Entry> =
            entries.iter().filter(|entry| entry.record_of(object.id).is_some()).collect();
        let whole: Vec<[Option<Record>; 2]> = entries.iter().map(|entry| entry.states(object)).collect();
        let mut seen = whole.clone();
        self.hide(object, seen.as_flattened_mut()).await?;

        let inside = self.inside(object, filter, &whole, &seen).await?;

        let mut events = Vec::new();
        for (((entry, [before, after]), seen), [was_in, is_in]) in
            entries.into_iter().zip(whole).zip(&seen).zip(inside)
        {
            let Some(id) = after.as_ref().or(before.as_ref()).map(|record| record.id) else { continue };
            let changed = differences(object, seen).map(|field| field.graphql_name.clone());
            let changed_fields: Vec<String> = if is_in { changed.collect() } else { Vec::new() };
            let kind = match (ChangeKind::of(entry), was_in, is_in) {
                (_, false, false) => continue,
                (ChangeKind::Updated, true, true) if changed_fields.is_empty() => continue,
                (ChangeKind::Updated, true, false) => ChangeKind::Left,
                (kind, ..) => kind,
            };
            events.push(Event {
                position: entry.position,
                kind,
                id,
                record: after.filter(|_| is_in),
                changed_fields,
            });
        }
        Ok(events)
    }

    /// Whether the record is visible and matches, before and after each change.
    async fn inside(
        &self,
        object: &Object,
        filter: &Filter,
        whole: &[[Option<Record>; 2]],
        seen: &[[Option<Record>; 2]],
    ) -> Result<Vec<[bool; 2]>> {
        // A hidden state matches nothing, so the filter is tried on the others alone.
        let states = whole.as_flattened().iter().zip(seen.as_flattened());
        let visible: Vec<&Record> =
            states.filter_map(|(whole, seen)| seen.as_ref().and(whole.as_ref())).collect();
        let matches = match filter {
            Filter::All(filters) if filters.is_empty() => vec![true; visible.len()],
            _ => self.matches(object, &visible, filter).await?,
        };
        let mut matches = matches.into_iter();
        let mut is_in = |state: &Option<Record>| state.is_some() && matches.next() == Some(true);
        Ok(seen.iter().map(|states| states.each_ref().map(&mut is_in)).collect())
    }

    /// A session in which reading this one record by its id gives the state that is passed.
    pub fn as_of(&self, record: Option<Record>) -> Self {
        let mut session = self.clone();
        session.past = record.map(Arc::new);
        session
    }

    /// The answer to a read by id, if it is of the record given to [`Self::as_of`].
    pub(in crate::records) async fn past_by_ids(
        &self,
        object: &Object,
        columns: &[Column],
        ids: &[RecordId],
    ) -> Result<Option<Found>> {
        let Some(record) = self.past.as_ref().filter(|record| ids == [record.id]) else { return Ok(None) };
        let sight = Sight::new(&self.caller.shape, object);
        let followed = |target| sight.follows(target);
        let ask = |departed: Vec<Record>| async move {
            in_memory::row(&self.conn, &self.caller, object, record, columns, &departed).await
        };
        let (rows, departed) = self.with_departed(&[record], followed, ask).await?;
        let is_visible = !rows.is_empty() && !departed.leave_in_doubt(record, followed);
        Ok(Some(Found { positions: vec![is_visible.then_some(0)], rows: Arc::new(rows) }))
    }
}
