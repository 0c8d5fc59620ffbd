//! Pipelines steps on a leased connection, and cleans the connection up before anyone else gets it.

use std::pin::pin;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use futures_util::future::{BoxFuture, MaybeDone, maybe_done};
use futures_util::{FutureExt, TryStreamExt};
use tokio::time::timeout;
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Statement as Prepared};

use super::connection::Connection;
use super::errors;
use super::wire::{Bound, Decoded};
use crate::store::driver::link::Failure;
use crate::store::driver::pool::{Lease, Purpose};
use crate::store::driver::step::{ColumnInfo, Outcome, Step};
use crate::store::driver::{Rows, Statement, faults};

/// How long abandoned statements get to finish before they are cancelled, which costs the connection.
const GRACE: Duration = Duration::from_millis(100);
const CLEAN_UP: Duration = Duration::from_secs(10);

type Reply<T = Outcome> = Result<T, tokio_postgres::Error>;

pub(in crate::store::driver) struct Link {
    lease: Option<Lease<Connection>>,
    purpose: Purpose,
    in_transaction: AtomicBool,
    /// The runs that began and did not finish.
    unfinished: AtomicUsize,
    broken: AtomicBool,
}

impl Link {
    pub(super) fn new(lease: Lease<Connection>, purpose: Purpose) -> Self {
        let lease = Some(lease);
        Self { lease, purpose, in_transaction: false.into(), unfinished: 0.into(), broken: false.into() }
    }

    /// Sends every step, calls `sent`, then reads the replies up to the first failure.
    pub async fn run(
        &self,
        steps: &[Step],
        outcomes: &mut Vec<Outcome>,
        sent: impl FnOnce(),
    ) -> Result<(), Failure> {
        let connection = self.lease.as_ref().and_then(|lease| lease.connection.as_ref());
        let connection = connection.ok_or_else(|| Failure::Own(faults::unavailable("no connection")))?;
        self.in_transaction.store(self.purpose == Purpose::Transaction, Relaxed);
        self.unfinished.fetch_add(1, Relaxed);
        let result = pipeline(connection, steps, outcomes, sent).await;
        self.unfinished.fetch_sub(1, Relaxed);
        result.map_err(|error| {
            match error.code() {
                Some(&SqlState::IN_FAILED_SQL_TRANSACTION) => return Failure::Aborted,
                Some(code) if errors::is_stale_plan(code) => connection.forget_statements(),
                _ if errors::ends_connection(&error) => self.broken.store(true, Relaxed),
                _ => {}
            }
            Failure::Own(errors::map(error))
        })
    }

    pub fn committed(&self) {
        self.in_transaction.store(false, Relaxed);
    }
}

async fn pipeline(
    connection: &Connection,
    steps: &[Step],
    outcomes: &mut Vec<Outcome>,
    sent: impl FnOnce(),
) -> Reply<()> {
    let client = &connection.client;
    let mut replies = Vec::with_capacity(steps.len());
    for step in steps {
        let reply = match step {
            Step::Script(sql) => {
                client.batch_execute(sql).map(|done| done.map(|()| Outcome::default())).boxed()
            }
            Step::Query(statement) | Step::Described(statement) | Step::Execute(statement) => {
                let prepared = match connection.cached(statement) {
                    Some(prepared) => prepared,
                    None => {
                        // Earlier steps may create what this one names, or be the fence that explains its absence.
                        receive(&mut replies, outcomes).await?;
                        connection.prepare(statement).await?
                    }
                };
                perform(client, step, statement, prepared).boxed()
            }
        };
        // The first poll is what sends a request.
        let mut reply = maybe_done(reply);
        (&mut reply).now_or_never();
        let refused = matches!(reply, MaybeDone::Done(Err(_)));
        replies.push(reply);
        if refused {
            // The server may never have seen it, and would let a following COMMIT succeed.
            return receive(&mut replies, outcomes).await;
        }
    }
    sent();
    receive(&mut replies, outcomes).await
}

async fn receive(
    replies: &mut Vec<MaybeDone<BoxFuture<'_, Reply>>>,
    outcomes: &mut Vec<Outcome>,
) -> Reply<()> {
    for reply in replies.drain(..) {
        match reply {
            MaybeDone::Future(reply) => outcomes.push(reply.await?),
            MaybeDone::Done(reply) => outcomes.push(reply?),
            MaybeDone::Gone => {}
        }
    }
    Ok(())
}

async fn perform(client: &Client, step: &Step, statement: &Statement, prepared: Prepared) -> Reply {
    let params: Vec<Bound<'_>> = statement.params.iter().map(Bound).collect();
    if let Step::Execute(_) = step {
        return Ok(Outcome { count: client.execute_raw(&prepared, params).await?, ..Outcome::default() });
    }
    let mut stream = pin!(client.query_raw(&prepared, params).await?);
    let width = prepared.columns().len();
    let mut rows = Rows::new(width);
    while let Some(row) = stream.try_next().await? {
        for column in 0..width {
            rows.push(row.try_get::<_, Decoded<'_>>(column)?.0);
        }
    }
    let described = if let Step::Described(_) = step { prepared.columns() } else { &[] };
    let columns =
        described.iter().map(|column| ColumnInfo { name: column.name().to_owned(), declared: None });
    Ok(Outcome { count: rows.len() as u64, rows, columns: columns.collect() })
}

impl Drop for Link {
    fn drop(&mut self) {
        let Some(mut lease) = self.lease.take() else { return };
        let abandoned = *self.unfinished.get_mut() > 0;
        if *self.broken.get_mut() {
            lease.connection = None;
        } else if (abandoned || *self.in_transaction.get_mut())
            && let Some(connection) = lease.connection.take()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            runtime.spawn(async move {
                let reusable = timeout(CLEAN_UP, settle(&connection, abandoned)).await.unwrap_or(false);
                lease.connection = reusable.then_some(connection);
                drop(lease);
            });
        }
    }
}

/// Rolls back, cancelling whatever still runs. Tells whether the connection can serve again, which it cannot
/// after a cancellation: a late one would hit someone else's statement.
async fn settle(connection: &Connection, abandoned: bool) -> bool {
    let mut rollback = pin!(connection.client.batch_execute("ROLLBACK"));
    let (mut cancelled, mut wait) = (false, GRACE);
    loop {
        match timeout(wait, &mut rollback).await {
            Ok(result) => return result.is_ok() && !cancelled,
            Err(_) if abandoned => {
                cancelled = true;
                connection.cancel().await;
            }
            Err(_) => {}
        }
        // Each request to cancel is a connection, and a server that hangs should not be flooded with them.
        wait += GRACE;
    }
}
