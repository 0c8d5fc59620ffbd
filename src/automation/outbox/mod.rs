//! Email and HTTP calls: queued in the transaction that causes them, and sent at least once after it commits.

mod courier;
pub(super) mod http;
pub(super) mod mail;
mod smtp;
mod tls;

use std::sync::OnceLock;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub(super) use self::courier::Courier;
use self::mail::Mailer;
use super::Automation;
use super::run::Run;
use crate::error::{Error, Result};
use crate::records::Session;
use crate::settings::{Authorities, Settings};
use crate::store::Channel;
use crate::store::automation::deliveries::{self, Row, Status};
use crate::value::Fingerprint;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Payload {
    Email(mail::Letter),
    Http(http::Webhook),
}

/// Why an attempt failed. The reason is shown to clients, so it quotes nothing of the payload.
pub(super) struct Setback {
    reason: String,
    /// Whether another attempt could go better.
    passing: bool,
    /// How long the receiver asked us to wait.
    wait: Option<Duration>,
}

impl Setback {
    fn passing(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), passing: true, wait: None }
    }

    fn lasting(reason: impl Into<String>) -> Self {
        Self { passing: false, ..Self::passing(reason) }
    }
}

pub(super) struct Transports {
    timeout: Duration,
    authorities: Authorities,
    /// Built at first use: most applications call nothing.
    http: OnceLock<Result<reqwest::Client>>,
    /// None keeps mail queued.
    mailer: Option<Mailer>,
}

impl Transports {
    pub fn new(settings: &Settings) -> Result<Self> {
        let timeout = Duration::from_millis(settings.automation.timeout_ms);
        let authorities = Authorities::read(settings)?;
        let mailer = Mailer::new(settings, &authorities)?;
        Ok(Self { timeout, authorities, http: OnceLock::new(), mailer })
    }

    pub fn http(&self) -> Result<&reqwest::Client> {
        self.http.get_or_init(|| http::client(self.timeout, &self.authorities)).as_ref().map_err(Error::clone)
    }
}

impl Run<'_> {
    pub(super) async fn enqueue(&self, destination: &str, payload: &Payload) -> Result<()> {
        let (tenant, now) = (self.session.caller.tenant.id, self.automation.now());
        let channel = match payload {
            Payload::Email(_) => deliveries::Channel::Email,
            Payload::Http(_) => deliveries::Channel::Http,
        };
        if channel == deliveries::Channel::Email && self.automation.transports.mailer.is_none() {
            tracing::warn!(
                workflow = self.heading.name,
                "An email stays queued until PLINTH_SMTP_URL is set"
            );
        }
        let row = Row {
            tenant_id: tenant.0,
            id: Uuid::now_v7(),
            run_id: self.id,
            workflow: self.heading.name.clone(),
            record_id: self.record.id.0,
            channel,
            destination: Fingerprint::of([tenant.0.to_string().as_str(), destination]).to_string(),
            payload: serde_json::to_string(payload).map_err(Error::internal)?,
            status: Status::Pending,
            attempts: 0,
            due_at: now,
            error: None,
            created_at: now,
        };
        deliveries::insert(&self.session.conn, row).await?;
        wake_couriers(&self.session);
        Ok(())
    }
}

impl Automation {
    /// Queues a failed delivery again, with a fresh count of attempts and the same idempotency key.
    pub async fn retry_delivery(&self, session: &Session, row: &Row) -> Result<Row> {
        if row.status == Status::Failed && row.payload.is_empty() {
            return Err(Error::conflict(
                "The delivery failed too long ago to be retried (automation.retention_days)",
            ));
        }
        let queued = Row { status: Status::Pending, attempts: 0, due_at: self.now(), ..row.clone() };
        if row.status != Status::Failed || !deliveries::advance(&session.conn, row, &queued).await? {
            return Err(Error::conflict("Only a delivery that has failed can be retried"));
        }
        wake_couriers(session);
        Ok(queued)
    }
}

fn wake_couriers(session: &Session) {
    let database = session.database.clone();
    session.after_commit(move || database.notify(Channel::Outbox, None));
}
