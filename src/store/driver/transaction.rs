//! Transactions, which behave alike on both databases.
//!
//! Once a statement fails or is abandoned, every later one fails with the same error, until a savepoint is
//! rolled back.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Mutex as AsyncMutex, RwLock, watch};

use super::faults;
use super::link::{Failure, Link};
use super::step::{Outcome, Step};
use crate::error::{Error, Result};

pub(super) struct Transaction {
    /// Locked while statements are sent, which keeps them in order. None once committed.
    link: AsyncMutex<Option<Arc<Link>>>,
    in_flight: RwLock<()>,
    queue: Mutex<Queue>,
    failure: watch::Sender<Option<Error>>,
}

#[derive(Default)]
struct Queue {
    deferred: Vec<Step>,
    /// How many deferred steps have left.
    sent: usize,
    savepoints: usize,
}

/// A savepoint.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    number: usize,
    /// Its place among all the transaction's deferred steps.
    position: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Then {
    Continue,
    /// The step rolls back to a savepoint, so it runs despite a failure and clears it.
    Recover,
    End,
}

impl Transaction {
    /// `BEGIN` is deferred, and so leaves with the first statement.
    pub fn begin(link: Link) -> Self {
        let begin = match link {
            Link::Sqlite(_) => "BEGIN IMMEDIATE",
            Link::Postgres(_) => "BEGIN ISOLATION LEVEL READ COMMITTED",
        };
        Self {
            link: AsyncMutex::new(Some(Arc::new(link))),
            in_flight: RwLock::new(()),
            queue: Mutex::new(Queue { deferred: vec![Step::Script(begin.into())], ..Queue::default() }),
            failure: watch::Sender::new(None),
        }
    }

    pub fn defer(&self, step: Step) {
        self.queue().deferred.push(step);
    }

    pub fn mark(&self) -> Mark {
        let mut queue = self.queue();
        queue.savepoints += 1;
        let mark = Mark { number: queue.savepoints, position: queue.sent + queue.deferred.len() };
        queue.deferred.push(Step::Script(format!("SAVEPOINT s{}", mark.number).into()));
        mark
    }

    pub fn release(&self, mark: Mark) {
        self.defer(Step::Script(format!("RELEASE s{}", mark.number).into()));
    }

    pub async fn rollback_to(&self, mark: Mark) -> Result<()> {
        let unsent = {
            let mut queue = self.queue();
            let unsent = mark.position.checked_sub(queue.sent);
            queue.deferred.truncate(unsent.unwrap_or(0));
            unsent
        };
        if unsent.is_some() {
            return self.failure().map_or(Ok(()), Err);
        }
        let sql = format!("ROLLBACK TO s{0}; RELEASE s{0}", mark.number);
        self.run(Some(Step::Script(sql.into())), Then::Recover).await.map(drop)
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn failure(&self) -> Option<Error> {
        self.failure.borrow().clone()
    }

    /// The first failure is the cause of the rest, so it is the one that is kept.
    fn fail(&self, error: Error) {
        self.failure.send_modify(|failure| *failure = failure.take().or(Some(error)));
    }

    pub async fn run(&self, step: Option<Step>, then: Then) -> Result<Outcome> {
        let mut turn = self.link.lock().await;
        let link = if then == Then::End { turn.take() } else { turn.clone() };
        let link = link.ok_or_else(|| Error::internal("the transaction has ended"))?;
        // PostgreSQL answers the COMMIT of a failed transaction without an error, so earlier steps finish first.
        let _in_flight = match then {
            Then::Continue => (Some(self.in_flight.read().await), None),
            Then::Recover | Then::End => (None, Some(self.in_flight.write().await)),
        };
        if let Some(error) = self.failure().filter(|_| then != Then::Recover) {
            return Err(error);
        }
        let steps: Arc<[Step]> = {
            let mut queue = self.queue();
            queue.sent += queue.deferred.len();
            queue.deferred.drain(..).chain(step).collect()
        };
        let mut turn = Some(turn);
        let mut watch = Abandonment(Some(self));
        let result = match link.run(&steps, &mut turn).await {
            Ok(outcome) => Ok(outcome),
            Err(Failure::Own(error)) => {
                Err(self.failure().filter(|_| then == Then::Recover).unwrap_or(error))
            }
            Err(Failure::Aborted) => Err(self.cause().await),
        };
        watch.0 = None;
        match (&result, then, &*link) {
            (Err(error), ..) => self.fail(error.clone()),
            (Ok(_), Then::Recover, _) => drop(self.failure.send_replace(None)),
            (Ok(_), Then::End, Link::Postgres(link)) => link.committed(),
            (Ok(_), ..) => {}
        }
        result
    }

    /// The error of the statement that aborted the transaction, once its own caller has read it.
    async fn cause(&self) -> Error {
        let mut failure = self.failure.subscribe();
        let _ = tokio::time::timeout(Duration::from_secs(1), failure.wait_for(Option::is_some)).await;
        self.failure().unwrap_or_else(|| Error::internal("the transaction was aborted"))
    }
}

/// Fails the transaction if a caller stops waiting, since nobody then knows what became of its steps.
struct Abandonment<'a>(Option<&'a Transaction>);

impl Drop for Abandonment<'_> {
    fn drop(&mut self) {
        if let Some(transaction) = self.0 {
            transaction.fail(faults::interrupted());
        }
    }
}
