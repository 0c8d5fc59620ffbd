//! One run of a scheduled workflow in one tenant: a transaction for each matching record.
//!
//! Each transaction also moves the run's place on, and only under its lease. A gateway that takes a run over
//! therefore goes on from the next record, and none is visited twice.

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use tokio_util::sync::CancellationToken;
use tracing::Instrument;
use uuid::Uuid;

use super::waiting;
use crate::access::Caller;
use crate::automation::outbox::Courier;
use crate::automation::run::{self, Run};
use crate::automation::{Automation, load, telemetry};
use crate::error::{Error, ErrorCode, Result};
use crate::formula::{Expr, Kind};
use crate::metadata::Workflow;
use crate::records::Session;
use crate::store::Filter;
use crate::store::automation::runs;
use crate::store::automation::schedules::{self, Row};
use crate::store::select::RowLock;
use crate::value::{RecordId, TenantId, suggestion};

const PAGE: usize = 200;

/// What one run of a scheduled workflow did.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Visited {
    pub succeeded: u64,
    pub failed: u64,
}

/// The schedule's row before and after a record.
type Progress<'a> = Option<(&'a Row, &'a Row)>;

impl Automation {
    /// Runs a scheduled workflow in one tenant now, and makes a first attempt at what it sends.
    pub async fn run_workflow(&self, tenant: TenantId, name: &str) -> Result<Visited> {
        let caller = self.parts.catalog.system(tenant).await?;
        let workflow = scheduled(&caller, name)?;
        let never = CancellationToken::new();
        let visited = self.visit_all(&caller, &workflow, None, &never).await?;

        let (mut courier, now) = (Courier::new(self.clone(), never), self.now());
        loop {
            courier.dispatch(now, Some((tenant, &workflow.heading.name))).await?;
            if !courier.finish_one().await {
                return Ok(visited);
            }
        }
    }

    /// Visits the record of a failed run again, in the caller's transaction. Returns the new run, if it still matches.
    pub async fn retry_run(&self, session: &Session, row: &runs::Row) -> Result<Option<runs::Row>> {
        if !runs::mark_retried(&session.conn, row).await? {
            return Err(Error::conflict("Only a run that has failed can be retried"));
        }
        let Some(id) = self.visit(session, &row.workflow, RecordId(row.record_id)).await? else {
            return Ok(None);
        };
        runs::find(&session.conn, session.caller.tenant.id, id).await
    }

    pub(super) async fn run_tick(self, mut row: Row, stop: CancellationToken) {
        if let Err(error) = self.try_tick(&mut row, &stop).await {
            tracing::warn!(workflow = row.workflow, tenant = row.tenant_id, %error, "A scheduled run was interrupted, and will be resumed");
        }
    }

    async fn try_tick(&self, row: &mut Row, stop: &CancellationToken) -> Result<()> {
        let caller = self.parts.catalog.system(TenantId(row.tenant_id)).await?;
        let workflow = scheduled(&caller, &row.workflow)?;
        let Visited { succeeded, failed } = self.visit_all(&caller, &workflow, Some(row), stop).await?;
        let next = match (workflow.schedule(), row.started_at) {
            (Some(schedule), Some(started)) if !stop.is_cancelled() => {
                tracing::info!(
                    workflow = row.workflow,
                    tenant = caller.tenant.name,
                    succeeded,
                    failed,
                    "Ran a schedule"
                );
                waiting(&caller.tenant, &row.workflow, schedule, started)
            }
            _ => Row { due_at: self.now(), lease: None, ..row.clone() },
        };
        self.advance_schedule(row, &next).await.map(drop)
    }

    async fn visit_all(
        &self,
        caller: &Caller,
        workflow: &Workflow,
        lease: Option<&mut Row>,
        stop: &CancellationToken,
    ) -> Result<Visited> {
        let span = telemetry::schedule(caller.tenant.id, &workflow.heading.name);
        let visited = self.visit_pages(caller, workflow, lease, stop).instrument(span.clone()).await;
        visited.inspect_err(|error| telemetry::failed(&span, error))
    }

    async fn visit_pages(
        &self,
        caller: &Caller,
        workflow: &Workflow,
        mut lease: Option<&mut Row>,
        stop: &CancellationToken,
    ) -> Result<Visited> {
        let object = caller.registry().object(workflow.heading.object)?;
        // SQL knows no handlers and no previous values. Each record is judged again anyway, under its lock.
        let condition = workflow.heading.condition.clone();
        let needs_memory =
            |node: &Expr| matches!(node.kind, Kind::Handler(..) | Kind::Prior(_) | Kind::IsNew);
        let mut filter = condition.filter(|condition| !condition.contains(&needs_memory)).map(Filter::Expr);
        let mut after = lease.as_ref().and_then(|row| row.visited).map(RecordId);
        let mut visited = Visited::default();
        loop {
            let reader = self.records().read(caller.clone());
            let page = match reader
                .records(object, filter.as_ref().unwrap_or(&Filter::EVERYTHING), after, PAGE)
                .await
            {
                // The condition cannot be worked out for some record, which must not stop the others.
                Err(error) if error.code() == ErrorCode::BadUserInput && filter.take().is_some() => continue,
                page => page?,
            };
            for id in page.iter().map(|record| record.id) {
                if stop.is_cancelled() {
                    return Ok(visited);
                }
                let next = lease.as_deref().map(|row| Row {
                    due_at: self.lease_end(),
                    visited: Some(id.0),
                    ..row.clone()
                });
                let progress = lease.as_deref().zip(next.as_ref());
                self.visit_alone(caller, &workflow.heading.name, id, progress, &mut visited).await?;
                if let Some((row, next)) = lease.as_deref_mut().zip(next) {
                    *row = next;
                }
                after = Some(id);
            }
            if page.len() < PAGE {
                return Ok(visited);
            }
        }
    }

    /// A failure of the record's own is stored as a failed run. Any other ends the whole run.
    async fn visit_alone(
        &self,
        caller: &Caller,
        name: &str,
        id: RecordId,
        progress: Progress<'_>,
        visited: &mut Visited,
    ) -> Result<()> {
        let attempt = self.transact(caller, |session| {
            async move {
                keep_lease(&session, progress).await?;
                self.visit(&session, name, id).await
            }
            .boxed()
        });
        let time = Duration::from_millis(self.parts.settings.limits.request_ms);
        let late = |_| Err(Error::limit("request_ms", "The workflow took too long over this record"));
        let span = telemetry::visit(caller.tenant.id, name, id);
        let outcome = tokio::time::timeout(time, attempt.instrument(span.clone())).await.unwrap_or_else(late);
        let error = match outcome.inspect_err(|error| telemetry::failed(&span, error)) {
            Ok(run) => {
                visited.succeeded += u64::from(run.is_some());
                return Ok(());
            }
            Err(error) if error.code() == ErrorCode::Unavailable => return Err(error),
            Err(error) => error,
        };
        tracing::warn!(workflow = name, record = %id, code = error.code().as_str(), "A scheduled workflow failed for a record");
        visited.failed += 1;
        // A script may say anything, and PostgreSQL would refuse a NUL at every try.
        let message = &error.message().replace('\0', "\u{fffd}");
        self.transact(caller, |session| {
            async move {
                keep_lease(&session, progress).await?;
                let row = run::row(&session, name, id);
                runs::insert(
                    &session.conn,
                    runs::Row { status: runs::Status::Failed, error: Some(message.to_owned()), ..row },
                )
                .await
            }
            .boxed()
        })
        .instrument(span)
        .await
    }

    /// Returns the id of the run, unless the record is gone or does not match.
    async fn visit(&self, session: &Session, name: &str, id: RecordId) -> Result<Option<Uuid>> {
        let workflow = scheduled(&session.caller, name)?;
        let object = session.caller.registry().object(workflow.heading.object)?;
        let Some(record) = load(session, object, id, RowLock::Update).await? else { return Ok(None) };
        let mut run = Run::new(self, session, &workflow.heading, record.clone(), Some(record))?;
        let hold = session.hold(id);
        let matches = run.holds(workflow.heading.condition.as_deref()).await?;
        if matches {
            run.perform(&workflow.actions).await?;
        }
        self.settle_if_held(hold).await?;
        Ok(matches.then_some(run.id))
    }
}

async fn keep_lease(session: &Session, progress: Progress<'_>) -> Result<()> {
    match progress {
        Some((from, to)) if !schedules::advance(&session.conn, from, to).await? => {
            Err(Error::new(ErrorCode::Unavailable, "Another gateway has taken the run over"))
        }
        _ => Ok(()),
    }
}

fn scheduled(caller: &Caller, name: &str) -> Result<Arc<Workflow>> {
    let automation = caller.registry().automation();
    match automation.workflow_named(name) {
        Some(workflow) if workflow.schedule().is_some() => Ok(workflow.clone()),
        Some(workflow) if !workflow.heading.active => {
            Err(Error::bad_input(format!("The workflow {name} is not active")))
        }
        Some(_) => Err(Error::bad_input(format!(
            "The workflow {name} runs when records are written, not on a schedule"
        ))),
        None => {
            let hint =
                suggestion(name, automation.workflows.iter().map(|workflow| workflow.heading.name.as_str()));
            Err(Error::not_found(format!("There is no scheduled workflow {name}{hint}")))
        }
    }
}
