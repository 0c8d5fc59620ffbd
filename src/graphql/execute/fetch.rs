//! Resolves the fields of plain objects and of records.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, join_all, try_join_all};

use super::{Fetched, Item, Level, Run};
use crate::error::{Error, Result};
use crate::graphql::call::{Call, record_id};
use crate::graphql::plan::{Children, Fetch, Step, Work};
use crate::graphql::schema::Resolver;
use crate::metadata::{Action, Relation};
use crate::records::{PageRequest, Window};
use crate::store::{Filter, Parents, Rows};
use crate::value::{Json, RecordId};

impl Run<'_> {
    /// Runs `resolve` for every step that needs it. They run together, so their statements share a round trip.
    pub(super) async fn level<'p: 'f, 'f>(
        steps: &'p [Step],
        rows: Option<Arc<Rows>>,
        resolve: impl Fn(&'p Step) -> BoxFuture<'f, Result<Fetched<'p>>>,
    ) -> Level<'p> {
        let is_ready = |step: &Step| matches!(step.work, Work::Constant(_) | Work::Cell(_));
        let pending: Vec<_> = steps.iter().filter(|step| !is_ready(step)).map(resolve).collect();
        let mut resolved = join_all(pending).await.into_iter();
        let next = |step| if is_ready(step) { None } else { resolved.next() };
        let fetched = steps.iter().map(next).map(|result| result.unwrap_or(Ok(Fetched::default()))).collect();
        Level { steps, rows, fetched }
    }

    pub(super) async fn objects<'p>(&self, steps: &'p [Step], objects: Vec<Json>) -> Level<'p> {
        Self::level(steps, None, |step| self.on_objects(step, &objects)).await
    }

    pub(super) fn on_objects<'p: 'f, 'f>(
        &'f self,
        step: &'p Step,
        parents: &'f [Json],
    ) -> BoxFuture<'f, Result<Fetched<'p>>> {
        async move {
            match &step.work {
                Work::Constant(_) => Ok(Fetched::default()),
                Work::Resolve(Resolver::Connection(..)) => self.connection(step, Parents::None).await,
                _ => self.complete(step, self.call(step, parents).await?).await,
            }
        }
        .boxed()
    }

    /// The value of a field that is a property or has a resolver function.
    async fn call(&self, step: &Step, parents: &[Json]) -> Result<Vec<Json>> {
        match &step.work {
            Work::Resolve(Resolver::Function(resolve, _)) if !parents.is_empty() => {
                // Many resolvers never wait, and thousands of them would outrun the time limit.
                tokio::task::coop::consume_budget().await;
                let args = Arc::new(self.arguments(step)?);
                resolve(Call { args, ..self.context.with_parent(parents.to_vec()) }).await
            }
            _ => Ok(parents.iter().map(|parent| parent[step.name.as_str()].clone()).collect()),
        }
    }

    /// Resolves what is selected from a field's values, one for each parent.
    pub(super) async fn complete<'p>(&self, step: &'p Step, values: Vec<Json>) -> Result<Fetched<'p>> {
        let selection = match &step.children {
            Children::Leaf if !step.ty.is_list() => {
                let item = |value: Json| if value.is_null() { Item::Null } else { Item::Leaf(value) };
                return Ok(Fetched { items: values.into_iter().map(item).collect(), levels: Vec::new() });
            }
            Children::Leaf => {
                let items = values.into_iter().map(|value| flatten(value, &mut Item::Leaf)).collect();
                return Ok(Fetched { items, levels: Vec::new() });
            }
            Children::Records(fetches) => {
                let mut ids = Vec::new();
                let items = gather(values, |id| (ids.len(), ids.push(record_id(&id))).0);
                return self.by_ids(fetches, items, &ids).await;
            }
            Children::Object(selection) => selection,
            Children::Connection(_) => return Err(Error::internal("a connection needs its own resolver")),
        };
        let mut objects = Vec::new();
        let items = gather(values, |object| (objects.len(), objects.push(object)).0);
        Ok(Fetched { items, levels: vec![self.objects(&selection.steps, objects).await] })
    }

    /// Loads the records that `items` refer to by their place in `ids`, with one statement for each object.
    async fn by_ids<'p>(
        &self,
        fetches: &'p [Fetch],
        mut items: Vec<Item>,
        ids: &[RecordId],
    ) -> Result<Fetched<'p>> {
        let session = &self.context.session;
        let mut loads = Vec::new();
        for fetch in fetches.iter().filter(|fetch| session.caller.shape.allows(fetch.object.id, Action::Read))
        {
            let places = ids.iter().enumerate().filter(|(_, id)| id.object() == fetch.object.id);
            let (places, ids): (Vec<usize>, Vec<RecordId>) = places.unzip();
            if !ids.is_empty() {
                loads.push(async move {
                    let found = session.by_ids(&fetch.object, &fetch.columns, &ids).await?;
                    let shown = found.positions.iter().flatten().copied().collect();
                    let level = self.records(&fetch.selection.steps, found.rows, shown).await?;
                    Ok::<_, Error>((places, found.positions, level))
                });
            }
        }
        let mut loaded = vec![Item::Null; ids.len()];
        let mut levels = Vec::new();
        for (places, positions, level) in try_join_all(loads).await? {
            for (place, row) in places.into_iter().zip(positions) {
                loaded[place] = row.map_or(Item::Null, |index| Item::Object { level: levels.len(), index });
            }
            levels.push(level);
        }
        items.iter_mut().for_each(|item| item.replace_objects(&mut loaded));
        Ok(Fetched { items, levels })
    }

    /// Resolves `steps` on the rows listed in `shown`; any others were fetched only to look ahead.
    pub(super) async fn records<'p>(
        &self,
        steps: &'p [Step],
        rows: Arc<Rows>,
        mut shown: Vec<usize>,
    ) -> Result<Level<'p>> {
        shown.sort_unstable();
        shown.dedup();
        self.count(shown.len())?;
        Ok(Self::level(steps, Some(rows.clone()), |step| self.on_records(step, &rows, &shown)).await)
    }

    fn on_records<'p: 'f, 'f>(
        &'f self,
        step: &'p Step,
        rows: &'f Rows,
        shown: &'f [usize],
    ) -> BoxFuture<'f, Result<Fetched<'p>>> {
        async move {
            if shown.is_empty() {
                return Ok(Fetched::default());
            }
            let column = if let Work::Lookup(column) = step.work { column } else { 0 };
            let ids: Vec<_> =
                shown.iter().map(|row| rows.get(*row, column).as_id().unwrap_or(RecordId::NONE)).collect();
            let mut fetched = match (&step.work, &step.children) {
                (Work::Lookup(_), Children::Records(fetches)) => {
                    let items = (0..ids.len()).map(|index| Item::Object { level: 0, index }).collect();
                    self.by_ids(fetches, items, &ids).await?
                }
                (Work::Resolve(Resolver::HasOne(relation)), Children::Records(fetches)) => {
                    self.has_one(relation, fetches, &ids).await?
                }
                (Work::Resolve(Resolver::Connection(_, Some(relation))), _) => {
                    self.connection(step, Parents::Of(relation, &ids)).await?
                }
                _ => {
                    let parents: Vec<Json> = ids.into_iter().map(Json::from).collect();
                    self.complete(step, self.call(step, &parents).await?).await?
                }
            };
            if shown.len() < rows.len() {
                let mut by_row = vec![Item::Null; rows.len()];
                shown.iter().zip(fetched.items).for_each(|(row, item)| by_row[*row] = item);
                fetched.items = by_row;
            }
            Ok(fetched)
        }
        .boxed()
    }

    async fn has_one<'p>(
        &self,
        relation: &Relation,
        fetches: &'p [Fetch],
        ids: &[RecordId],
    ) -> Result<Fetched<'p>> {
        let Some(fetch) = fetches.first() else { return Ok(Fetched::default()) };
        let request = PageRequest {
            object: &fetch.object,
            parents: Parents::Of(relation, ids),
            filter: &Filter::EVERYTHING,
            order: &[],
            columns: &fetch.columns,
            window: Window { size: 1, ..Window::default() },
        };
        let found = self.context.session.pages(request).await?;
        let rows: Vec<Option<usize>> = found.pages.iter().map(|page| page.rows.clone().next()).collect();
        let level = self
            .records(&fetch.selection.steps, found.rows, rows.iter().flatten().copied().collect())
            .await?;
        let items =
            rows.into_iter().map(|row| row.map_or(Item::Null, |index| Item::Object { level: 0, index }));
        Ok(Fetched { items: items.collect(), levels: vec![level] })
    }
}

/// Takes the objects out of `values` and their lists, leaving the index that `keep` gives each.
fn gather(values: Vec<Json>, mut keep: impl FnMut(Json) -> usize) -> Vec<Item> {
    let mut item = |value| Item::Object { level: 0, index: keep(value) };
    values.into_iter().map(|value| flatten(value, &mut item)).collect()
}

fn flatten(value: Json, item: &mut dyn FnMut(Json) -> Item) -> Item {
    match value {
        Json::Null => Item::Null,
        Json::Array(values) => Item::List(values.into_iter().map(|value| flatten(value, item)).collect()),
        value => item(value),
    }
}

impl Item {
    fn replace_objects(&mut self, loaded: &mut [Item]) {
        match self {
            Self::Object { index, .. } => {
                *self = loaded.get_mut(*index).map(std::mem::take).unwrap_or_default()
            }
            Self::List(items) => items.iter_mut().for_each(|item| item.replace_objects(loaded)),
            Self::Null | Self::Leaf(_) | Self::Objects(_) => {}
        }
    }
}
