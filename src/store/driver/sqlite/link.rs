//! Runs steps on a leased connection without blocking the runtime, and stops them when nobody waits.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use rusqlite::{Connection, ErrorCode};

use super::perform::perform;
use super::statistics::Statistics;
use super::{blocking, errors};
use crate::error::Result;
use crate::store::driver::faults;
use crate::store::driver::pool::{Lease, Purpose};
use crate::store::driver::step::{Outcome, Step};

/// How many of SQLite's instructions pass between two chances to stop.
const TICK: i32 = 1_000;

/// Most reads take less time than handing them to another thread does. So a read starts on the caller's, and
/// starts over on a blocking thread if it lasts this many ticks, about a millisecond.
const INLINE_TICKS: u32 = 30;

pub(in crate::store::driver) struct Link {
    /// Shared with the blocking thread, which may outlive an abandoned link.
    leased: Arc<Mutex<Leased>>,
    purpose: Purpose,
    statistics: Arc<Statistics>,
}

struct Leased(Lease<Connection>);

impl Link {
    pub(super) fn new(lease: Lease<Connection>, purpose: Purpose, statistics: Arc<Statistics>) -> Self {
        Self { leased: Arc::new(Mutex::new(Leased(lease))), purpose, statistics }
    }

    pub async fn run(&self, steps: &Arc<[Step]>, outcomes: &mut Vec<Outcome>) -> Result<()> {
        if self.purpose == Purpose::Read {
            let mut ticks = 0;
            let stop = move || {
                ticks += 1;
                ticks > INLINE_TICKS
            };
            if run(&self.leased, steps, outcomes, stop)? == Ended::Finished {
                return Ok(());
            }
            outcomes.clear();
        }
        let abandoned = SetOnDrop(Arc::default());
        let (leased, steps, stop) = (self.leased.clone(), steps.clone(), abandoned.0.clone());
        let statistics = (self.purpose == Purpose::Transaction).then(|| self.statistics.clone());
        let ended;
        (ended, *outcomes) = blocking(move || {
            let mut outcomes = Vec::with_capacity(steps.len());
            let ended = run(&leased, &steps, &mut outcomes, move || stop.load(Relaxed));
            if let (Ok(Ended::Finished), Some(statistics)) = (&ended, statistics) {
                let leased = leased.lock().unwrap_or_else(PoisonError::into_inner);
                leased.0.connection.iter().for_each(|writer| statistics.tend(writer));
            }
            Ok((ended, outcomes))
        })
        .await?;
        if ended? == Ended::Finished { Ok(()) } else { Err(faults::interrupted()) }
    }
}

#[derive(PartialEq, Eq)]
enum Ended {
    Finished,
    Stopped,
}

fn run(
    leased: &Mutex<Leased>,
    steps: &[Step],
    outcomes: &mut Vec<Outcome>,
    mut stop: impl FnMut() -> bool + Send + 'static,
) -> Result<Ended> {
    let leased = leased.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(connection) = leased.0.connection.as_ref().filter(|_| !stop()) else {
        return Ok(Ended::Stopped);
    };
    let result = connection.progress_handler(TICK, Some(stop)).and_then(|()| {
        steps.iter().try_for_each(|step| perform(connection, step).map(|outcome| outcomes.push(outcome)))
    });
    match result.and(connection.progress_handler(0, None::<fn() -> bool>)) {
        Ok(()) => Ok(Ended::Finished),
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::OperationInterrupted) => {
            Ok(Ended::Stopped)
        }
        Err(error) => Err(errors::map(error)),
    }
}

impl Drop for Leased {
    fn drop(&mut self) {
        // A connection that cannot roll back is closed, which does.
        self.0.connection.take_if(|open| !open.is_autocommit() && open.execute_batch("ROLLBACK").is_err());
    }
}

struct SetOnDrop(Arc<AtomicBool>);

impl Drop for SetOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}
