//! The tables behind workflows, schedules, the outbox and approvals. Times are microseconds.

pub(crate) mod approvals;
pub(crate) mod deliveries;
pub(crate) mod runs;
pub(crate) mod schedules;

use sea_orm::ActiveEnum;
use uuid::Uuid;

use crate::value::{RecordId, TenantId};

/// Which of a tenant's runs, deliveries or approvals to list, newest first.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub tenant: TenantId,
    pub workflow: Option<String>,
    pub record: Option<RecordId>,
    /// As [`name_of`] gives it.
    pub status: Option<String>,
    pub before: Option<Uuid>,
    pub limit: u64,
}

/// A status or channel as it is stored and as clients see it, such as `PENDING`.
pub(crate) fn name_of(value: &impl ActiveEnum<Value = String>) -> String {
    value.to_value()
}

/// Narrows a query to a [`Listing`]. The three tables name these columns alike, but share no trait.
macro_rules! listed {
    ($listing:expr, $workflow:expr) => {{
        use sea_orm::{QueryOrder, QuerySelect, QueryTrait};
        Entity::find()
            .filter(Column::TenantId.eq($listing.tenant.0))
            .apply_if($listing.workflow.as_deref(), |query, name| query.filter($workflow.eq(name)))
            .apply_if($listing.record, |query, record| query.filter(Column::RecordId.eq(record.0)))
            .apply_if($listing.status.as_deref(), |query, status| query.filter(Column::Status.eq(status)))
            .apply_if($listing.before, |query, id| query.filter(Column::Id.lt(id)))
            .order_by_desc(Column::Id)
            .limit($listing.limit)
    }};
}
use listed;
