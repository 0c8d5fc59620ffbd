//! Schema sync: brings the database, and every tenant in it, into line with what is declared.
//!
//! 1. Plan, then rehearse against the stored records. A refusal here has changed nothing.
//! 2. Add new columns and run conversions, while the old metadata goes on being served.
//! 3. Switch, in one transaction that holds writers off but not readers.
//! 4. Drop the storage that is no longer used.

mod attributes;
mod cast;
mod convert;
mod demote;
mod follow;
mod ledger;
mod migrate;
mod namesakes;
mod others;
mod plan;
mod repair;
mod report;
mod storage;
mod switch;

use std::time::{Duration, Instant};

pub(super) use ledger::Ledger;
use plan::Plan;
use report::Report;

use super::cache::Metadata;
use super::{Catalog, off_runtime};
use crate::error::{Error, ErrorCode, Result, Retry};
use crate::metadata::{Definitions, Problems, Resolved};
use crate::store::{Conn, Lock, ddl, documents};
use crate::value::Fingerprint;

/// How to treat the stored metadata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Files that have since been superseded change nothing, and the stored metadata is served.
    Serve,
    /// The files win, also when that goes backwards.
    Sync,
    /// Reports what `Sync` would do.
    DryRun,
}

/// What to sync.
#[derive(Clone)]
pub(crate) struct Declaration {
    pub definitions: Definitions,
    /// Turns rules, formulas and workflows that do not compile off.
    pub lenient: bool,
}

/// One sync on its way.
struct Sync<'a> {
    catalog: &'a Catalog,
    plan: Plan,
    files: Fingerprint,
    began: Instant,
}

impl Catalog {
    /// Brings the database into line with what is declared, and creates the tenant `default`.
    pub async fn sync(&self, declaration: &Declaration, mode: Mode) -> Result<Report> {
        let files =
            Fingerprint::of([documents::print(&declaration.definitions)?, declaration.lenient.to_string()]);
        // Asked before waiting for the lock too, so that a long migration keeps no other gateway from
        // starting.
        if let Some(report) = self.without_changes(files, mode).await? {
            return Ok(report);
        }
        let _alone = self.0.database.hold(Lock::named("schema sync", 0)).await?;
        if let Some(report) = self.without_changes(files, mode).await? {
            return Ok(report);
        }
        let conn = self.0.database.read(None);
        let previous = match documents::current_version(&conn).await? {
            Some(version) => Some(self.declared(&conn, version).await?),
            None => None,
        };
        let (declaration, destructive) = (declaration.clone(), self.0.settings.allow_destructive_sync);
        let plan = off_runtime(move || Plan::new(previous, &declaration, destructive)).await?;
        self.prove(&Metadata::new(Resolved {
            registry: plan.next.registry.clone(),
            warnings: Problems::default(),
        }))
        .await?;
        Box::pin(Sync { catalog: self, plan, files, began: Instant::now() }.run(mode)).await
    }

    async fn without_changes(&self, files: Fingerprint, mode: Mode) -> Result<Option<Report>> {
        let conn = self.0.database.read(None);
        let Some(version) = documents::version_of(&conn, files).await? else { return Ok(None) };
        if documents::current_version(&conn).await? == Some(version) {
            return Ok(Some(Report::default()));
        }
        match mode {
            Mode::Serve => tracing::warn!(
                "these files have been superseded, so the newer stored metadata is served; \
                 `plinth sync` goes back to them"
            ),
            Mode::DryRun => tracing::warn!(
                "these files have been superseded, so `plinth serve` would ignore them; \
                 only `plinth sync` goes back to them"
            ),
            Mode::Sync => {}
        }
        Ok((mode == Mode::Serve).then(Report::default))
    }
}

impl Sync<'_> {
    async fn run(self, mode: Mode) -> Result<Report> {
        let entries = self.rehearse(mode).await?;
        if mode == Mode::DryRun {
            return Ok(Report { entries, dry_run: true, first: false });
        }
        self.add_columns().await?;
        self.migrate().await?;
        let mut patience = Patience::new();
        let entries = loop {
            match self.switch().await {
                Ok(entries) => break entries,
                Err(error) => patience.wait(error).await?,
            }
        };
        if let Err(error) = self.sweep().await {
            tracing::warn!(%error, "unused columns are left for the next sync to drop");
        }
        Ok(Report { entries, dry_run: false, first: self.plan.previous.is_none() })
    }

    /// A transaction that gives up on a lock rather than make requests queue behind it.
    async fn begin(&self) -> Result<Conn> {
        let shared = &self.catalog.0;
        let conn = shared.database.begin(None).await?;
        ddl::limit_lock_waits(&conn, Duration::from_millis(shared.settings.database.lock_timeout_ms)).await?;
        Ok(conn)
    }
}

/// Waits between attempts at a transaction that met a lock, longer each time.
struct Patience {
    pause: Duration,
    waited: Duration,
}

impl Patience {
    const LONGEST_PAUSE: Duration = Duration::from_secs(2);
    const LIMIT: Duration = Duration::from_secs(600);

    fn new() -> Self {
        Self { pause: Duration::from_millis(100), waited: Duration::ZERO }
    }

    /// Fails if `error` is not worth another attempt.
    async fn wait(&mut self, error: Error) -> Result<()> {
        if error.retry() != Some(Retry::Transaction) {
            return Err(error);
        }
        if self.waited >= Self::LIMIT {
            let message = "The sync gave up waiting for a long transaction to end; the schema is unchanged";
            return Err(Error::new(ErrorCode::Unavailable, message).caused_by(error));
        }
        tracing::info!("the sync is waiting for a lock, and will try again");
        tokio::time::sleep(self.pause).await;
        self.waited += self.pause;
        self.pause = Self::LONGEST_PAUSE.min(self.pause * 2);
        Ok(())
    }
}
