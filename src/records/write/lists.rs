//! Nested writes to related records. Each becomes the direct write that it stands for, so it needs the same
//! grants; those of all the parents in a batch are made together.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::pipeline::{Row, Write};
use super::{Input, ListInput, permit};
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Object, Relation, RelationKind};
use crate::records::Session;
use crate::store::select::{self, RowLock};
use crate::store::{Filter, Test};
use crate::value::{FieldId, Record, RecordId, Value};

/// A parent, and one of its related records.
type Pair = (RecordId, RecordId);

/// The writes to one relation, for all parents.
#[derive(Default)]
pub(super) struct Lists {
    create: Vec<(Pair, Input)>,
    update: Vec<(Pair, Input)>,
    delete: Vec<Pair>,
    connect: Vec<Pair>,
    disconnect: Vec<Pair>,
}

impl Lists {
    fn add(&mut self, relation: &Relation, parent: RecordId, list: ListInput) {
        let new = || (parent, RecordId::generate(relation.target));
        self.create.extend(list.create.into_iter().map(|input| (new(), input)));
        self.update.extend(list.update.into_iter().map(|(id, input)| ((parent, id), input)));
        self.delete.extend(list.delete.into_iter().map(|id| (parent, id)));
        self.connect.extend(list.connect.into_iter().map(|id| (parent, id)));
        self.disconnect.extend(list.disconnect.into_iter().map(|id| (parent, id)));
    }

    /// The pairs that must be related already.
    fn existing(&self) -> Vec<Pair> {
        self.update
            .iter()
            .map(|(pair, _)| pair)
            .chain(&self.delete)
            .chain(&self.disconnect)
            .copied()
            .collect()
    }

    /// The pairs that become related.
    fn joining(&self) -> Vec<Pair> {
        self.connect.iter().chain(self.create.iter().map(|(pair, _)| pair)).copied().collect()
    }
}

impl Write<'_> {
    pub fn take_lists(&self, rows: &mut [Row]) -> Vec<(Arc<Relation>, Lists)> {
        let mut all: indexmap::IndexMap<String, (Arc<Relation>, Lists)> = indexmap::IndexMap::new();
        for row in rows {
            for (relation, list) in std::mem::take(&mut row.input.lists) {
                let entry = all.entry(relation.graphql_name.clone());
                entry.or_insert_with(|| (relation.clone(), Lists::default())).1.add(&relation, row.id, list);
            }
        }
        all.into_values().collect()
    }
}

impl Session {
    pub(super) async fn write_lists(&self, relation: &Relation, lists: Lists) -> Result<()> {
        let registry = self.caller.registry();
        let target = registry.object(relation.target)?;
        match relation.kind {
            RelationKind::HasMany | RelationKind::HasOne => {
                self.write_children(relation, target, lists).await
            }
            RelationKind::ManyToMany { junction, target_key } => {
                let keys = (relation.foreign_key, target_key);
                self.write_partners(registry.object(junction)?, keys, target, lists).await
            }
        }
    }

    async fn write_children(&self, relation: &Relation, child: &Object, lists: Lists) -> Result<()> {
        let key = relation.foreign_key;
        let existing = lists.existing();
        let found = self.visible(child, &[(FieldId::ID, &children(&existing))]).await?;
        let related: HashSet<Pair> =
            found.iter().filter_map(|record| pair(record, (key, FieldId::ID))).collect();
        if !existing.iter().all(|pair| related.contains(pair)) {
            return Err(permit::not_found(child));
        }

        self.update_each(child, point(key, &lists.disconnect, |_| Value::Null)).await?;
        self.delete_rows(child, &children(&lists.delete)).await?;
        let joining = lists.joining();
        self.update_each(child, lists.update.into_iter().map(|((_, id), input)| (id, input)).collect())
            .await?;
        if relation.kind == RelationKind::HasOne {
            self.make_room(relation, child, &joining).await?;
        }
        self.update_each(child, point(key, &lists.connect, Value::Id)).await?;

        let mut rows = Vec::new();
        for ((parent, id), mut input) in lists.create {
            if input.get(key).is_some() || input.links.iter().any(|(field, _)| *field == key) {
                let name = &child.field(key)?.graphql_name;
                return Err(Error::bad_input(format!(
                    "A record created in {} cannot set {name}",
                    relation.graphql_name
                )));
            }
            input.values.push((key, Value::Id(parent)));
            rows.push((id, input));
        }
        self.create_each(child, rows).await
    }

    /// Disconnects the records that those joining a hasOne replace.
    async fn make_room(&self, relation: &Relation, child: &Object, joining: &[Pair]) -> Result<()> {
        let (key, name) = (relation.foreign_key, &relation.graphql_name);
        let parents: HashSet<RecordId> = joining.iter().map(|(parent, _)| *parent).collect();
        if parents.len() < joining.len() {
            return Err(Error::bad_input(format!("{name} holds one record, and was given several")));
        }
        if parents.is_empty() {
            return Ok(());
        }
        let filter = Filter::All(vec![
            pointing_at(key, parents),
            Filter::Not(Box::new(Filter::ids(children(joining)))),
        ]);
        let replaced = self.lock(child, &filter, RowLock::Update).await?;
        let rows = replaced.iter().map(|record| (record.id, Input::of([(key, Value::Null)]))).collect();
        self.update_each(child, rows).await.map_err(|error| match error.code() {
            ErrorCode::NotFound | ErrorCode::Forbidden | ErrorCode::ValidationFailed => {
                Error::conflict(format!("{name} already has a record, which cannot be disconnected"))
            }
            _ => error,
        })
    }

    /// `keys` are the junction's lookups to the parent and to the partner.
    async fn write_partners(
        &self,
        junction: &Object,
        keys: (FieldId, FieldId),
        partner: &Object,
        lists: Lists,
    ) -> Result<()> {
        let (existing, joining) = (lists.existing(), lists.joining());
        let (parents, partners): (Vec<_>, Vec<_>) = existing.iter().chain(&lists.connect).copied().unzip();
        let mut joined: HashMap<Pair, Vec<RecordId>> = HashMap::new();
        for record in self.visible(junction, &[(keys.0, &parents), (keys.1, &partners)]).await? {
            if let Some(pair) = pair(&record, keys) {
                joined.entry(pair).or_default().push(record.id);
            }
        }
        if !existing.iter().all(|pair| joined.contains_key(pair)) {
            return Err(permit::not_found(partner));
        }

        let parting = lists.disconnect.iter().chain(&lists.delete);
        let parting: Vec<RecordId> = parting.filter_map(|pair| joined.remove(pair)).flatten().collect();
        self.delete_rows(junction, &parting).await?;
        self.delete_rows(partner, &children(&lists.delete)).await?;
        let rows = |list: Vec<(Pair, Input)>| {
            list.into_iter().map(|((_, id), input)| (id, input)).collect::<Vec<_>>()
        };
        self.update_each(partner, rows(lists.update)).await?;
        self.create_each(partner, rows(lists.create)).await?;

        // Connecting what is connected changes nothing.
        let mut links = Vec::new();
        for (parent, id) in joining {
            if joined.insert((parent, id), Vec::new()).is_none() {
                let input = Input::of([(keys.0, Value::Id(parent)), (keys.1, Value::Id(id))]);
                links.push((RecordId::generate(junction.id), input));
            }
        }
        self.create_each(junction, links).await
    }

    /// Locks the records that the caller can read in which each field is among its ids.
    async fn visible(&self, object: &Object, tests: &[(FieldId, &Vec<RecordId>)]) -> Result<Vec<Record>> {
        if tests.iter().any(|(_, ids)| ids.is_empty()) {
            return Ok(Vec::new());
        }
        let filter =
            Filter::All(tests.iter().map(|(field, ids)| pointing_at(*field, ids.iter().copied())).collect());
        select::records(&self.conn, &self.caller, object, &filter, None, None, RowLock::Update).await
    }
}

pub(super) fn pointing_at(field: FieldId, ids: impl IntoIterator<Item = RecordId>) -> Filter {
    Filter::Field(field, Test::In(ids.into_iter().map(Value::Id).collect()))
}

fn pair(record: &Record, (parent, child): (FieldId, FieldId)) -> Option<Pair> {
    record.get(parent).as_id().zip(record.get(child).as_id())
}

fn children(pairs: &[Pair]) -> Vec<RecordId> {
    pairs.iter().map(|(_, child)| *child).collect()
}

/// Updates that set each child's `key` from its parent.
fn point(key: FieldId, pairs: &[Pair], value: fn(RecordId) -> Value) -> Vec<(RecordId, Input)> {
    pairs.iter().map(|(parent, child)| (*child, Input::of([(key, value(*parent))]))).collect()
}
