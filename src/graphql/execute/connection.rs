//! Resolves a connection, for all its parents at once.

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use serde_json::json;

use super::{Fetched, Item, Level, Run};
use crate::error::{Error, Result};
use crate::graphql::input::{ListArguments, Reader};
use crate::graphql::plan::{Children, Step, Work};
use crate::graphql::schema::Resolver;
use crate::metadata::Object;
use crate::records::{Page, PageRequest, Pages, Window};
use crate::store::{Filter, Parents};
use crate::value::Json;

/// The records that a connection covers, for each of its parents.
pub(super) struct Scope<'a> {
    pub object: &'a Object,
    pub parents: Parents<'a>,
    pub filter: &'a Filter,
}

impl Run<'_> {
    pub(super) async fn connection<'p>(&self, step: &'p Step, parents: Parents<'_>) -> Result<Fetched<'p>> {
        let Children::Connection(fetch) = &step.children else {
            return Err(Error::internal("a connection was planned without its records"));
        };
        let (session, object, steps) = (&self.context.session, &*fetch.object, &fetch.selection.steps);
        let args = self.arguments(step)?;
        let ListArguments { filter, order, window } =
            Reader::new(&session.caller).list(object, &args, &session.settings.limits)?;

        let selects = |names: &[&str]| steps.iter().any(|step| names.contains(&step.name.as_str()));
        let selects_below = |names: &[&str]| {
            let wrappers = steps.iter().filter(|step| step.name == "edges" || step.name == "pageInfo");
            wrappers.flat_map(|step| step.children.steps()).any(|step| names.contains(&step.name.as_str()))
        };
        let window = Window {
            cursors: selects_below(&["cursor", "startCursor", "endCursor"]),
            next: selects_below(&["hasNextPage"]),
            previous: selects_below(&["hasPreviousPage"]),
            ..window
        };
        let request =
            PageRequest { object, parents, filter: &filter, order: &order, columns: &fetch.columns, window };
        let pages =
            if selects(&["nodes", "edges", "pageInfo"]) { Some(session.pages(request).await?) } else { None };

        let scope = Scope { object, parents, filter: &filter };
        let level =
            Self::level(steps, None, |step| self.on_connection(step, &scope, pages.as_ref(), window.cursors))
                .await;
        let count = if let Parents::Of(_, ids) = parents { ids.len() } else { 1 };
        Ok(Fetched {
            items: (0..count).map(|index| Item::Object { level: 0, index }).collect(),
            levels: vec![level],
        })
    }

    fn on_connection<'p: 'f, 'f>(
        &'f self,
        step: &'p Step,
        scope: &'f Scope<'f>,
        pages: Option<&'f Pages>,
        cursors: bool,
    ) -> BoxFuture<'f, Result<Fetched<'p>>> {
        async move {
            let steps = step.children.steps();
            let (pages, level) = match (&step.work, pages) {
                (Work::Resolve(Resolver::Nodes), Some(pages)) => (pages, self.nodes(steps, pages).await?),
                (Work::Resolve(Resolver::Edges), Some(pages)) => {
                    (pages, Self::level(steps, None, |step| self.on_edges(step, pages)).await)
                }
                (Work::Resolve(Resolver::PageInfo), Some(pages)) => {
                    let infos = pages
                        .pages
                        .iter()
                        .map(|page| page_info(pages, page, cursors))
                        .collect::<Result<_>>()?;
                    return self.complete(step, infos).await;
                }
                _ => return self.complete(step, self.figures(step, scope).await?).await,
            };
            let items = pages.pages.iter().map(|page| Item::Objects(page.rows.clone())).collect();
            Ok(Fetched { items, levels: vec![level] })
        }
        .boxed()
    }

    async fn nodes<'p>(&self, steps: &'p [Step], pages: &Pages) -> Result<Level<'p>> {
        let shown = pages.pages.iter().flat_map(|page| page.rows.clone()).collect();
        self.records(steps, pages.rows.clone(), shown).await
    }

    /// An edge's index is its record's row.
    fn on_edges<'p: 'f, 'f>(
        &'f self,
        step: &'p Step,
        pages: &'f Pages,
    ) -> BoxFuture<'f, Result<Fetched<'p>>> {
        async move {
            let rows = 0..pages.rows.len();
            if matches!(step.work, Work::Resolve(Resolver::Cursor)) {
                let items =
                    rows.map(|row| Ok(Item::Leaf(pages.cursor(row)?.into()))).collect::<Result<_>>()?;
                return Ok(Fetched { items, levels: Vec::new() });
            }
            let items = rows.map(|index| Item::Object { level: 0, index }).collect();
            Ok(Fetched { items, levels: vec![self.nodes(step.children.steps(), pages).await?] })
        }
        .boxed()
    }
}

fn page_info(pages: &Pages, page: &Page, cursors: bool) -> Result<Json> {
    let cursor = |row: Option<usize>| row.filter(|_| cursors).map(|row| pages.cursor(row)).transpose();
    Ok(json!({
        "hasNextPage": page.has_next,
        "hasPreviousPage": page.has_previous,
        "startCursor": cursor(page.rows.clone().next())?,
        "endCursor": cursor(page.rows.clone().next_back())?,
    }))
}
