//! Checks that each lookup that changes points at a record, and keeps that record from being deleted.

use std::collections::{BTreeMap, BTreeSet};

use futures_util::future::try_join_all;

use super::pipeline::{Draft, Write};
use crate::error::{Error, Result, Violation};
use crate::metadata::Field;
use crate::store;
use crate::value::{ObjectId, RecordId};

/// Whose rights decide whether a lookup may point at a record.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Judge {
    Caller,
    /// For the lookups that defaults and hooks set.
    System,
}

impl Write<'_> {
    /// The violations of each draft. A hidden target is reported as a missing one is.
    pub async fn broken_links(&self, drafts: &[Draft]) -> Result<Vec<Vec<Violation>>> {
        let session = self.session;
        let mut wanted: BTreeMap<(ObjectId, Judge), BTreeSet<RecordId>> = BTreeMap::new();
        for (field, target, judge) in drafts.iter().flat_map(|draft| self.new_links(draft)) {
            if accepts(field, target) {
                wanted.entry((target.object(), judge)).or_default().insert(target);
            }
        }
        let find = |((object, judge), ids): ((ObjectId, Judge), BTreeSet<RecordId>)| async move {
            let caller =
                if judge == Judge::Caller { session.caller.clone() } else { session.caller.elevated() };
            let ids: Vec<RecordId> = ids.into_iter().collect();
            let object = caller.registry().object(object)?;
            let found = store::write::linkable(&session.conn, &caller, object, &ids).await?;
            Ok::<_, Error>(((object.id, judge), found))
        };
        let found: BTreeMap<_, _> = try_join_all(wanted.into_iter().map(find)).await?.into_iter().collect();

        let progress = session.progress();
        let violations = |draft: &Draft| {
            let broken = self.new_links(draft).into_iter().filter(|(field, target, judge)| {
                let stored = found.get(&(target.object(), *judge)).is_some_and(|ids| ids.contains(target));
                let exists = stored || progress.promised.contains(target) || *target == draft.after.id;
                !(exists && accepts(field, *target)) || progress.deleting.contains(target)
            });
            let violation =
                |field: &Field| self.violation(field, "lookup", format!("{}: no such record", field.label));
            broken.map(|(field, ..)| violation(field)).collect()
        };
        Ok(drafts.iter().map(violations).collect())
    }

    fn new_links(&self, draft: &Draft) -> Vec<(&Field, RecordId, Judge)> {
        let lookups = self.stored_fields().filter(|field| field.lookup.is_some());
        lookups
            .filter(|field| draft.touches(field.id))
            .filter_map(|field| {
                let target = draft.after.get(field.id).as_id()?;
                let judge =
                    if draft.linked.contains(&(field.id, target)) { Judge::Caller } else { Judge::System };
                Some((&**field, target, judge))
            })
            .collect()
    }
}

pub(super) fn accepts(field: &Field, target: RecordId) -> bool {
    field.lookup.as_ref().is_some_and(|lookup| lookup.targets.contains(&target.object()))
}
