//! The loops that a serving gateway runs: the outbox, the scheduler, and clearing away what is old.

use std::time::{Duration, Instant};

use tokio_util::sync::CancellationToken;

use super::outbox::Courier;
use super::scheduler::Scheduler;
use super::{Automation, telemetry};
use crate::error::Result;
use crate::store::Channel;
use crate::store::automation::{deliveries, runs};

const POLLS_PER_COUNT: u32 = 10;
const SWEEP_EVERY: Duration = Duration::from_hours(1);
/// In an outage every poll fails, and one line says as much as sixty.
const WARN_EVERY: Duration = Duration::from_mins(1);

impl Automation {
    /// Runs schedules and delivers the outbox until `stop` is cancelled.
    pub async fn run(self, stop: CancellationToken) {
        tokio::join!(self.run_outbox(&stop), self.run_schedules(&stop));
    }

    fn poll_interval(&self) -> Duration {
        Duration::from_millis(self.parts.settings.automation.poll_ms)
    }

    async fn run_outbox(&self, stop: &CancellationToken) {
        let mut courier = Courier::new(self.clone(), stop.clone());
        let mut queued = self.parts.database.listen(Channel::Outbox);
        let (mut counted, mut swept, mut warned) = (None, None, None);
        while !stop.is_cancelled() {
            let round = async {
                courier.dispatch(self.now(), None).await?;
                if is_time(&mut counted, self.poll_interval().saturating_mul(POLLS_PER_COUNT)) {
                    telemetry::backlog(deliveries::count_pending(&self.parts.database.read(None)).await?);
                }
                if is_time(&mut swept, SWEEP_EVERY) { self.sweep().await } else { Ok(()) }
            };
            if let Some(Err(error)) = stop.run_until_cancelled(round).await
                && is_time(&mut warned, WARN_EVERY)
            {
                tracing::warn!(%error, "The outbox could not be read");
            }
            tokio::select! {
                () = stop.cancelled() => {}
                () = tokio::time::sleep(self.poll_interval()) => {}
                _ = queued.next() => {}
                true = courier.finish_one() => {}
            }
        }
        while courier.finish_one().await {}
    }

    async fn run_schedules(&self, stop: &CancellationToken) {
        let mut scheduler = Scheduler::new(self.clone(), stop.clone());
        let mut warned = None;
        while !stop.is_cancelled() {
            if let Some(Err(error)) = stop.run_until_cancelled(scheduler.poll()).await
                && is_time(&mut warned, WARN_EVERY)
            {
                tracing::warn!(%error, "The schedules could not be read");
            }
            tokio::select! {
                () = stop.cancelled() => {}
                () = tokio::time::sleep(self.poll_interval()) => {}
                true = scheduler.finish_one() => {}
            }
        }
        while scheduler.finish_one().await {}
    }

    async fn sweep(&self) -> Result<()> {
        const DAY: i64 = 86_400_000_000;
        let kept = i64::from(self.parts.settings.automation.retention_days).saturating_mul(DAY);
        let oldest = self.now().saturating_sub(kept);
        let conn = self.parts.database.begin(None).await?;
        runs::forget_before(&conn, oldest).await?;
        deliveries::forget_before(&conn, oldest).await?;
        conn.commit().await
    }
}

/// True at first, and then once in each `interval`.
pub(super) fn is_time(last: &mut Option<Instant>, interval: Duration) -> bool {
    let due = last.is_none_or(|last| last.elapsed() >= interval);
    if due {
        *last = Some(Instant::now());
    }
    due
}
