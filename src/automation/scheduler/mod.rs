//! Keeps each tenant's next tick of each schedule in the database, and starts the runs that are due.
//!
//! The next tick is worked out from when a run began, so any length of downtime costs one run.

mod visit;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::background::is_time;
use super::{Automation, later};
use crate::access::Tenant;
use crate::error::Result;
use crate::metadata::{Registry, Schedule};
use crate::store::automation::schedules::{self, Row};
use crate::value::{Fingerprint, TenantId};

const RUNS_AT_ONCE: usize = 4;
/// New tenants, and tenants that have moved to another time zone, are noticed within this many polls.
const POLLS_PER_SURVEY: u32 = 30;

pub(super) struct Scheduler {
    automation: Automation,
    stop: CancellationToken,
    runs: JoinSet<()>,
    /// Workflows are declared, so any one tenant's registry tells what all of them have.
    first_tenant: Option<TenantId>,
    surveyed: Option<Fingerprint>,
    surveyed_at: Option<Instant>,
}

impl Scheduler {
    pub fn new(automation: Automation, stop: CancellationToken) -> Self {
        Self { automation, stop, runs: JoinSet::new(), first_tenant: None, surveyed: None, surveyed_at: None }
    }

    pub async fn poll(&mut self) -> Result<()> {
        let parts = self.automation.parts.clone();
        if self.first_tenant.is_none() {
            self.first_tenant = parts.catalog.tenants().await?.first().map(|tenant| tenant.id);
        }
        let Some(tenant) = self.first_tenant else { return Ok(()) };
        let registry = parts.catalog.system(tenant).await?.registry().clone();
        let any = registry.automation().workflows.iter().any(|workflow| workflow.schedule().is_some());
        let interval =
            Duration::from_millis(parts.settings.automation.poll_ms).saturating_mul(POLLS_PER_SURVEY);
        if self.surveyed != Some(registry.fingerprint()) || any && is_time(&mut self.surveyed_at, interval) {
            self.survey(&registry).await?;
            self.surveyed = Some(registry.fingerprint());
        }

        while self.runs.try_join_next().is_some() {}
        let room = RUNS_AT_ONCE.saturating_sub(self.runs.len());
        if !any || room == 0 {
            return Ok(());
        }
        let now = self.automation.now();
        for row in schedules::due(&parts.database.read(None), now, room as u64).await? {
            let taken = Row {
                due_at: self.automation.lease_end(),
                lease: Some(Uuid::now_v7()),
                started_at: row.started_at.or(Some(now)),
                ..row.clone()
            };
            if self.automation.advance_schedule(&row, &taken).await? {
                self.runs.spawn(self.automation.clone().run_tick(taken, self.stop.clone()));
            }
        }
        Ok(())
    }

    /// Waits for a run to end. False if none is under way. Safe to cancel.
    pub async fn finish_one(&mut self) -> bool {
        self.runs.join_next().await.is_some()
    }

    /// Gives every tenant a row for each schedule, and takes away the rows of workflows that are gone.
    async fn survey(&self, registry: &Registry) -> Result<()> {
        let parts = &self.automation.parts;
        let rows = schedules::all(&parts.database.read(None)).await?;
        let mut rows: HashMap<_, _> =
            rows.into_iter().map(|row| ((row.tenant_id, row.workflow.clone()), row)).collect();
        let mut changes = Vec::new();
        for tenant in parts.catalog.tenants().await? {
            for workflow in &registry.automation().workflows {
                let Some(schedule) = workflow.schedule() else { continue };
                let name = &workflow.heading.name;
                let stored = rows.remove(&(tenant.id.0, name.clone()));
                // A run that is under way ends by writing its row afresh.
                let current = |row: &Row| {
                    row.started_at.is_some() || row.pattern == schedule.describe(&tenant.time_zone)
                };
                if !stored.as_ref().is_some_and(current) {
                    changes.push((stored, waiting(&tenant, name, schedule, self.automation.now())));
                }
            }
        }
        if changes.is_empty() && rows.is_empty() {
            return Ok(());
        }
        // Every gateway takes the rows in the same order, so that two surveys cannot deadlock.
        let mut gone: Vec<_> = rows.into_iter().collect();
        gone.sort_by(|(left, _), (right, _)| left.cmp(right));
        let conn = parts.database.begin(None).await?;
        for (stored, wanted) in changes {
            match stored {
                Some(stored) => drop(schedules::advance(&conn, &stored, &wanted).await?),
                None => schedules::insert(&conn, wanted).await?,
            }
        }
        for (_, row) in gone {
            schedules::delete(&conn, &row).await?;
        }
        conn.commit().await
    }
}

/// A schedule that waits for its first tick after `since`.
fn waiting(tenant: &Tenant, workflow: &str, schedule: &Schedule, since: i64) -> Row {
    let next = Timestamp::from_microsecond(since)
        .ok()
        .and_then(|since| schedule.next_after(since, &tenant.time_zone));
    Row {
        tenant_id: tenant.id.0,
        workflow: workflow.to_owned(),
        pattern: schedule.describe(&tenant.time_zone),
        due_at: next.map_or(i64::MAX, Timestamp::as_microsecond),
        lease: None,
        started_at: None,
        visited: None,
    }
}

impl Automation {
    /// The lease is renewed with each record, and one record may take as long as a request.
    fn lease_end(&self) -> i64 {
        later(self.now(), Duration::from_millis(self.parts.settings.limits.request_ms).saturating_mul(2))
    }

    async fn advance_schedule(&self, from: &Row, to: &Row) -> Result<bool> {
        let conn = self.parts.database.begin(None).await?;
        let advanced = schedules::advance(&conn, from, to).await?;
        conn.commit().await.map(|()| advanced)
    }
}
