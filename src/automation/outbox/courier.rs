//! Takes due deliveries under a lease, attempts them side by side, and stores how each went.

use std::collections::HashMap;
use std::time::Duration;

use tokio::task::{Id, JoinSet};
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

use super::{Payload, Setback};
use crate::automation::{Automation, later, telemetry};
use crate::error::Result;
use crate::store::automation::deliveries::{self, Row, Status, Wanted};
use crate::value::TenantId;

/// A destination that hangs ties up only this many of the attempts that a gateway makes at once.
const PER_DESTINATION: usize = 4;
const AT_ONCE: usize = 256;
const LONGEST_BACKOFF: Duration = Duration::from_hours(1);
/// How long a shutdown waits for an attempt before it leaves the delivery to another gateway.
const GRACE: Duration = Duration::from_secs(2);

pub(in crate::automation) struct Courier {
    automation: Automation,
    stop: CancellationToken,
    attempts: JoinSet<()>,
    /// The destination of each attempt.
    destinations: HashMap<Id, String>,
}

impl Courier {
    pub fn new(automation: Automation, stop: CancellationToken) -> Self {
        Self { automation, stop, attempts: JoinSet::new(), destinations: HashMap::new() }
    }

    /// Begins an attempt at as many of the deliveries that are due as there is room for.
    pub async fn dispatch(&mut self, due_by: i64, source: Option<(TenantId, &str)>) -> Result<()> {
        while let Some(ended) = self.attempts.try_join_next_with_id() {
            self.destinations.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
        }
        let database = self.automation.parts.database.clone();
        while self.attempts.len() < AT_ONCE && !self.stop.is_cancelled() {
            let mut load: HashMap<String, usize> = HashMap::new();
            self.destinations
                .values()
                .for_each(|destination| *load.entry(destination.clone()).or_default() += 1);
            let busy = load.iter().filter(|(_, count)| **count >= PER_DESTINATION);
            let wanted = Wanted {
                due_by,
                email: self.automation.transports.mailer.is_some(),
                busy_destinations: busy.map(|(destination, _)| destination.as_str()).collect(),
                source,
                limit: 32,
            };
            let due = deliveries::due(&database.read(None), wanted).await?;
            if due.is_empty() {
                break;
            }
            for row in due {
                let count = load.entry(row.destination.clone()).or_default();
                if *count < PER_DESTINATION && self.begin(row).await? {
                    *count += 1;
                }
            }
        }
        Ok(())
    }

    /// Waits for an attempt to end. False if none is under way. Safe to cancel.
    pub async fn finish_one(&mut self) -> bool {
        let Some(ended) = self.attempts.join_next_with_id().await else { return false };
        self.destinations.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
        true
    }

    /// False if another gateway was quicker. Should this one die, the delivery is due again when the lease ends.
    async fn begin(&mut self, row: Row) -> Result<bool> {
        let lease =
            self.automation.transports.timeout.saturating_mul(2).saturating_add(Duration::from_secs(1));
        let taken = Row {
            attempts: row.attempts.saturating_add(1),
            due_at: later(self.automation.now(), lease),
            ..row.clone()
        };
        if !self.automation.advance_delivery(&row, &taken).await? {
            return Ok(false);
        }
        let attempt = self.attempts.spawn(self.automation.clone().attempt(taken, self.stop.clone()));
        self.destinations.insert(attempt.id(), row.destination);
        Ok(true)
    }
}

impl Automation {
    async fn advance_delivery(&self, from: &Row, to: &Row) -> Result<bool> {
        let conn = self.parts.database.begin(None).await?;
        let advanced = deliveries::advance(&conn, from, to).await?;
        conn.commit().await.map(|()| advanced)
    }

    async fn attempt(self, row: Row, stop: CancellationToken) {
        let shutdown = async {
            stop.cancelled().await;
            tokio::time::sleep(GRACE).await;
        };
        let span = telemetry::delivery(&row);
        let next = tokio::select! {
            outcome = tokio::time::timeout(self.transports.timeout, self.send(&row)) => {
                let next = self.after_attempt(&row, outcome.unwrap_or_else(|_| Err(Setback::passing("timed out"))));
                telemetry::attempted(&span, &next);
                next
            }
            () = shutdown => Row { due_at: self.now(), ..row.clone() },
        };
        if let Err(error) = self.advance_delivery(&row, &next).instrument(span).await {
            tracing::warn!(delivery = %row.id, %error, "The outcome of a delivery was not stored; it will be sent again");
        }
    }

    async fn send(&self, row: &Row) -> Result<(), Setback> {
        let payload =
            serde_json::from_str(&row.payload).map_err(|_| Setback::lasting("the payload cannot be read"))?;
        match (payload, &self.transports.mailer) {
            (Payload::Email(letter), Some(mailer)) => mailer.send(letter, row.id).await,
            (Payload::Email(_), None) => Err(Setback::passing("there is no mail server")),
            (Payload::Http(webhook), _) => {
                let client =
                    self.transports.http().map_err(|_| Setback::passing("there is no HTTP client"))?;
                let secret =
                    self.parts.settings.automation.signing_secret.as_ref().map(|secret| secret.expose());
                webhook.send(client, row.id, secret, self.parts.clock.timestamp()).await
            }
        }
    }

    fn after_attempt(&self, row: &Row, outcome: Result<(), Setback>) -> Row {
        let settings = &self.parts.settings.automation;
        let attempts = u32::try_from(row.attempts).unwrap_or(u32::MAX);
        let (status, wait) = match &outcome {
            Ok(()) => (Status::Delivered, Duration::ZERO),
            Err(setback) if setback.passing && attempts < settings.attempts => {
                let doubled = 2_u32.saturating_pow(attempts.saturating_sub(1));
                let backoff =
                    Duration::from_millis(settings.backoff_ms).saturating_mul(doubled).min(LONGEST_BACKOFF);
                // Deliveries that failed together should not all come back together.
                let backoff = backoff.mul_f64(rand::random_range(0.8..1.0));
                (Status::Pending, backoff.max(setback.wait.unwrap_or_default()))
            }
            Err(_) => (Status::Failed, Duration::ZERO),
        };
        Row {
            status,
            due_at: later(self.now(), wait),
            error: outcome.err().map(|setback| setback.reason),
            ..row.clone()
        }
    }
}
