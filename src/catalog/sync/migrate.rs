//! Runs a conversion over a tenant's records in batches. Each batch commits by itself and marks its records,
//! so a run that is interrupted, and a record that is written meanwhile, are both picked up later.

use std::time::{Duration, Instant};

use super::convert::{Conversion, Converter};
use super::{Patience, Sync};
use crate::access::Caller;
use crate::catalog::reconcile::{Carrier, Refusal, Step};
use crate::error::{Error, ErrorCode, Result};
use crate::records::{Records, Session};
use crate::store::select::{self, RowLock};
use crate::store::sync_log::{self, Entry, Kind};
use crate::store::values::{Converted, Stored};
use crate::store::{Conn, Filter};
use crate::value::{Record, RecordId};

/// How often progress is logged.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(2);

pub(super) struct Migration<'a> {
    sync: &'a Sync<'a>,
    conversion: &'a Conversion,
    converter: Converter,
    carrier: Carrier<'a>,
}

impl<'a> Migration<'a> {
    /// `caller` has full rights, and the registry from before the sync.
    pub fn new(sync: &'a Sync<'a>, conversion: &'a Conversion, caller: &'a Caller) -> Result<Self> {
        let (after, object) = (&sync.plan.next.registry, caller.registry().object(conversion.object)?);
        let (from, to) = (object.field(conversion.field)?, after.object(object.id)?.field(conversion.field)?);
        let carrier = Carrier { step: Step { object, from: Some(from), to }, caller, after };
        Ok(Self { sync, conversion, converter: conversion.compile(caller.registry())?, carrier })
    }

    /// Converts every value and keeps none, to find those that cannot be converted.
    pub async fn rehearse(&self, conn: &Conn) -> Result<()> {
        let (object, caller, size) = (self.carrier.step.object, self.carrier.caller, self.batch_size());
        let mut after = None;
        loop {
            let records =
                select::records(conn, caller, object, &Filter::EVERYTHING, after, Some(size), RowLock::None)
                    .await?;
            self.convert(conn, &records).await?;
            after = records.last().map(|record| record.id);
            if records.len() < size {
                return Ok(());
            }
        }
    }

    /// Converts the records while other gateways go on reading and writing them.
    pub async fn run(&self) -> Result<()> {
        let outcome = self.run_batches().await;
        if let Err(error) = &outcome {
            let conn = self.sync.catalog.0.database.begin(None).await?;
            let entry = Entry::new(Kind::Stopped, &self.carrier.step.object.name, error.message());
            let entry =
                Entry { version: self.conversion.version(), ..entry.in_tenant(&self.carrier.caller.tenant) };
            sync_log::append(&conn, &[entry], self.carrier.caller.now).await?;
            conn.commit().await?;
        }
        outcome
    }

    /// Converts the records that were written since [`Self::run`] passed them. Writers are held off by now.
    pub async fn catch_up(&self, conn: &Conn) -> Result<()> {
        let mut after = RecordId::NONE;
        while let Some((last, _)) = self.batch(conn, after).await? {
            after = last;
        }
        Ok(())
    }

    async fn run_batches(&self) -> Result<()> {
        let (database, tenant) = (&self.sync.catalog.0.database, self.carrier.caller.tenant.name.as_str());
        let limit = self.sync.catalog.0.settings.migration.max_duration_ms;
        let attribute = format!("{}.{}", self.carrier.step.object.name, self.carrier.step.to.name);
        let total = self.stored(&database.read(None)).count_unconverted(&self.conversion.marker).await?;
        let (mut after, mut done, mut logged) = (RecordId::NONE, 0, None::<Instant>);
        let mut patience = Patience::new();
        while done < total {
            let conn = database.begin(None).await?;
            let (last, count) = match self.batch(&conn, after).await {
                Ok(Some(batch)) => batch,
                Ok(None) => break,
                Err(error) => {
                    drop(conn);
                    patience.wait(error).await?;
                    continue;
                }
            };
            conn.commit().await?;
            (after, done) = (last, done + count);
            if done >= total || logged.is_none_or(|at| at.elapsed() >= PROGRESS_INTERVAL) {
                tracing::info!(tenant, "migrating {attribute}: {done} of {total} records");
                logged = Some(Instant::now());
            }
            if done < total && self.sync.began.elapsed() >= Duration::from_millis(limit) {
                let message = format!(
                    "Migrating `{attribute}` in tenant `{tenant}` passed {limit} ms \
                     (migration.max_duration_ms) with {} records left. Nothing is lost: \
                     start or sync again to resume",
                    total - done
                );
                return Err(Error::new(ErrorCode::LimitExceeded, message));
            }
        }
        Ok(())
    }

    /// Converts the next records, and gives the last of them and their number.
    async fn batch(&self, conn: &Conn, after: RecordId) -> Result<Option<(RecordId, i64)>> {
        let (stored, Carrier { step, caller, .. }) = (self.stored(conn), &self.carrier);
        let ids = stored.unconverted(&self.conversion.marker, after, self.batch_size()).await?;
        let Some(last) = ids.last().copied() else { return Ok(None) };
        let filter = Filter::ids(ids.iter().copied());
        let records = select::records(conn, caller, step.object, &filter, None, None, RowLock::None).await?;
        stored
            .write_converted(step.to, &self.conversion.marker, &self.convert(conn, &records).await?)
            .await?;
        Ok(Some((last, ids.len().try_into().map_err(Error::internal)?)))
    }

    async fn convert(&self, conn: &Conn, records: &[Record]) -> Result<Vec<Converted>> {
        let (session, step) = (self.session(conn), self.carrier.step);
        let mut refusal = Refusal::new(step.object, step.to);
        let mut converted = Vec::with_capacity(records.len());
        for record in records {
            match self.converter.convert(&session, &self.carrier, record).await? {
                Ok(value) => converted.push(Converted { id: record.id, version: record.version, value }),
                Err(breach) => {
                    refusal.add(record.id, record.get(step.to.id), step.from.unwrap_or(step.to), breach)
                }
            }
        }
        if refusal.examples() > 0 {
            let tenant = &session.caller.tenant.name;
            return Err(Error::new(
                ErrorCode::ValidationFailed,
                format!(
                    "The migration stopped in tenant `{tenant}`, and every value is kept. {refusal}\n\
                     Correct these records, or give the step a transform that covers them, then sync again"
                ),
            ));
        }
        Ok(converted)
    }

    fn session(&self, conn: &Conn) -> Session {
        let shared = &self.sync.catalog.0;
        let records =
            Records { database: shared.database.clone(), settings: shared.settings.clone(), hooks: None };
        records.session(conn.clone(), self.carrier.caller.clone())
    }

    fn stored<'c>(&'c self, conn: &'c Conn) -> Stored<'c> {
        Stored { conn, tenant: self.carrier.caller.tenant.id, object: self.carrier.step.object }
    }

    fn batch_size(&self) -> usize {
        self.sync.catalog.0.settings.migration.batch_size.max(1)
    }
}
