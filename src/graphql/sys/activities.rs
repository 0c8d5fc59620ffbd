//! `_activities`: the `activity` and `task` records that point at a record, as one list.

use std::collections::BTreeSet;

use futures_util::future::try_join_all;

use super::page::{self, Page};
use crate::access::Shape;
use crate::error::Result;
use crate::graphql::call::Batch;
use crate::graphql::schema::Builder;
use crate::metadata::{Action, Object, Relation, RelationKind, SortKey};
use crate::records::{PageRequest, Window};
use crate::store::{Filter, Parents, Test};
use crate::value::{FieldId, Json, RecordId, Value};

pub(super) fn declare(api: &mut Builder<'_>) {
    let shape = api.shape;
    let connection = page::declare(api, "SysRecord");
    let enabled = shape.registry().objects().filter(|object| object.features.activities);
    for object in enabled.filter(|object| shape.allows(object.id, Action::Read)) {
        let field =
            page::field("_activities", &connection).doc("The activities and tasks about it, newest first.");
        api.object(&object.names.ty).field(field.resolve_all(activities));
    }
}

async fn activities(batch: Batch) -> Result<Vec<Json>> {
    let (page, ids) = (Page::of(&batch)?, batch.record_ids());
    let Some(first) = ids.first() else { return Ok(Vec::new()) };
    let (session, registry) = (&batch.session, batch.caller().registry());
    let before = page.after(RecordId::parse)?;
    let filter = before.map_or(Filter::EVERYTHING, |id| Filter::Field(FieldId::ID, Test::Lt(Value::Id(id))));
    let order = [SortKey { through: Vec::new(), field: FieldId::ID, descending: true, nulls_first: false }];

    let mut reads = Vec::new();
    for relation in sources(&batch.caller().shape, registry.object(first.object())?) {
        reads.push(session.pages(PageRequest {
            object: registry.object(relation.target)?,
            parents: Parents::Of(relation, &ids),
            filter: &filter,
            order: &order,
            columns: &[],
            window: Window { size: page.limit(), ..Window::default() },
        }));
    }
    let mut found = vec![BTreeSet::new(); ids.len()];
    for read in try_join_all(reads).await? {
        for (own, page) in found.iter_mut().zip(&read.pages) {
            own.extend(page.rows.clone().filter_map(|row| read.rows.get(row, 0).as_id()));
        }
    }
    Ok(found
        .iter()
        .map(|own| page.answer(own.iter().rev().map(|id| (id.to_string(), Json::from(*id)))))
        .collect())
}

/// The lookups of activities and tasks that can point at `object`, as far as the shape can read them.
fn sources<'a>(shape: &Shape, object: &'a Object) -> Vec<&'a Relation> {
    let kinds = ["activity", "task"].map(|name| shape.registry().object_named(name).map(|kind| kind.id));
    let chosen = |relation: &&Relation| {
        kinds.contains(&Some(relation.target))
            && !matches!(relation.kind, RelationKind::ManyToMany { .. })
            && !relation.foreign_key.is_built_in()
            && shape.allows_relation(relation)
    };
    object.relations.iter().map(|relation| &**relation).filter(chosen).collect()
}
