//! Pages of runs, deliveries and approvals, without those about records that the caller cannot read.

use uuid::Uuid;

use super::page::Page;
use crate::error::Result;
use crate::graphql::call::Call;
use crate::store::automation::Listing;
use crate::value::{Json, RecordId};

/// The fewest rows to read at a time once some have turned out to be hidden.
const BATCH: u64 = 200;

pub(super) struct Lister<'a> {
    call: &'a Call,
    /// What to read next.
    pub listing: Listing,
    pub only_readable: bool,
    page: Page,
    nodes: Vec<(String, Json)>,
    exhausted: bool,
}

impl<'a> Lister<'a> {
    pub fn new(call: &'a Call) -> Result<Self> {
        let page = Page::of(call)?;
        let listing = Listing {
            tenant: call.caller().tenant.id,
            workflow: call.arg("workflow")?,
            record: call.optional_id("recordId"),
            status: call.arg("status")?,
            before: page.after(|cursor| Uuid::try_parse(cursor).ok())?,
            limit: page.limit() as u64,
        };
        Ok(Self { call, listing, only_readable: true, page, nodes: Vec::new(), exhausted: false })
    }

    pub fn wants_more(&self) -> bool {
        !self.exhausted && self.nodes.len() < self.page.limit()
    }

    /// Takes the rows of [`Self::listing`], each as its id, its record's id and its description.
    pub async fn add(&mut self, rows: Vec<(Uuid, Uuid, Json)>) -> Result<()> {
        self.exhausted = (rows.len() as u64) < self.listing.limit;
        self.listing.before = rows.last().map(|(id, ..)| *id);
        self.listing.limit = self.listing.limit.max(BATCH);
        let records: Vec<_> = rows.iter().map(|(_, record, _)| RecordId(*record)).collect();
        let readable =
            if self.only_readable { Some(self.call.session.readable(&records).await?) } else { None };
        let shown =
            |record: &Uuid| readable.as_ref().is_none_or(|readable| readable.contains(&RecordId(*record)));
        self.nodes.extend(
            rows.into_iter()
                .filter(|(_, record, _)| shown(record))
                .map(|(id, _, node)| (id.to_string(), node)),
        );
        Ok(())
    }

    pub fn connection(self) -> Json {
        self.page.answer(self.nodes.into_iter())
    }
}

/// The `id` argument. Text that is no id is treated as the id of a missing row.
pub(super) fn row_id(call: &Call) -> Uuid {
    call.id("id").0
}
