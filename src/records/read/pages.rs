//! Pages of records, with their cursors and neighbours.

use std::ops::Range;
use std::sync::Arc;

use super::loader::{Keyed, Loaded, load};
use crate::error::{Error, Result};
use crate::records::Session;
use crate::store::select::{self, Cursors, PageLayout};
use crate::store::{Cell, PageRequest, Parents, Rows, Window};

pub(crate) struct Pages {
    pub rows: Arc<Rows>,
    /// One for each parent, in their order, repeats included; one alone without parents.
    pub pages: Vec<Page>,
    cursors: Option<Cursors>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Page {
    pub rows: Range<usize>,
    pub has_next: bool,
    pub has_previous: bool,
}

impl Pages {
    pub fn cursor(&self, row: usize) -> Result<String> {
        let cursors = self.cursors.as_ref().ok_or_else(|| Error::internal("cursors were not asked for"))?;
        cursors.write(&self.rows, row)
    }
}

impl Session {
    pub async fn pages(&self, request: PageRequest<'_>) -> Result<Pages> {
        let (dialect, window, max_rows) = (self.conn.dialect(), request.window, self.max_rows());
        let loaded = match request.parents {
            Parents::None => {
                let (statement, layout) = select::page(dialect, &self.caller, &request, max_rows)?;
                let rows = self.conn.query(statement).await?;
                Some(Loaded::whole(rows, layout))
            }
            Parents::Of(relation, ids) => {
                load(&self.conn, ids, &|ids| {
                    let request = PageRequest { parents: Parents::Of(relation, ids), ..request };
                    let (statement, layout) = select::page(dialect, &self.caller, &request, max_rows)?;
                    Ok(Keyed { statement, column: layout.parent, layout })
                })
                .await?
            }
        };
        let Some(Loaded { rows, layout, ranges }) = loaded else {
            return Ok(Pages { rows: Arc::default(), pages: Vec::new(), cursors: None });
        };
        self.check_count(rows.len())?;
        let pages = ranges.into_iter().map(|range| Page::new(&rows, range, &layout, window)).collect();
        Ok(Pages { rows: Arc::new(rows), pages, cursors: window.cursors.then_some(layout.cursors) })
    }
}

impl Page {
    fn new(rows: &Rows, range: Range<usize>, layout: &PageLayout, window: Window<'_>) -> Self {
        if range.is_empty() {
            return Self::default();
        }
        let behind = rows.get(range.start, layout.behind).is_true();
        let found = if rows.get(range.start, 0) == Cell::Null { 0 } else { range.len() };
        let (size, ahead) = (found.min(window.size), found > window.size);
        if window.from_end {
            Self { rows: range.end - size..range.end, has_next: behind, has_previous: ahead }
        } else {
            Self { rows: range.start..range.start + size, has_next: ahead, has_previous: behind }
        }
    }
}
