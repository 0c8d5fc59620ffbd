//! The handle on which statements run, inside a transaction or outside one.

use std::borrow::Cow;
use std::sync::{Arc, Weak};

use futures_util::future::BoxFuture;
use tokio::sync::Mutex as AsyncMutex;

use super::link::{Failure, Link};
use super::pool::Purpose;
use super::step::{Outcome, Step};
use super::transaction::{Mark, Then, Transaction};
use super::{Database, Dialect, Rows, Statement};
use crate::error::{Error, Result, Retry};
use crate::value::TenantId;

/// One connection. Clones share it, and statements awaited together share a round trip.
/// sea-orm's entities run on it too.
#[derive(Clone)]
pub(crate) struct Conn(Arc<Shared>);

struct Shared {
    database: Database,
    mode: Mode,
}

enum Mode {
    /// The link lives only while statements are in flight.
    Read {
        tenant: Option<TenantId>,
        link: AsyncMutex<Weak<Link>>,
    },
    Transaction(Transaction),
}

/// A point that a transaction can go back to. Dropping it keeps what was done since.
pub(crate) struct Savepoint {
    conn: Conn,
    mark: Mark,
}

impl Conn {
    pub(super) fn reading(database: Database, tenant: Option<TenantId>) -> Self {
        Self(Arc::new(Shared { database, mode: Mode::Read { tenant, link: AsyncMutex::default() } }))
    }

    pub(super) fn begin(database: Database, link: Link) -> Self {
        Self(Arc::new(Shared { database, mode: Mode::Transaction(Transaction::begin(link)) }))
    }

    pub(super) fn database(&self) -> &Database {
        &self.0.database
    }

    pub fn dialect(&self) -> Dialect {
        self.0.database.dialect()
    }

    pub fn in_transaction(&self) -> bool {
        matches!(self.0.mode, Mode::Transaction(_))
    }

    pub async fn query(&self, statement: Statement) -> Result<Rows> {
        Ok(self.run(Step::Query(statement)).await?.rows)
    }

    /// Returns the number of rows changed.
    pub async fn execute(&self, statement: Statement) -> Result<u64> {
        Ok(self.run(Step::Execute(statement)).await?.count)
    }

    /// Runs statements that have no parameters, such as DDL, without preparing them.
    pub async fn script(&self, sql: &str) -> Result<()> {
        self.run(Step::Script(Cow::Owned(sql.to_owned()))).await.map(drop)
    }

    /// Sends `statement` ahead of the next one, or of the commit, which fails if it does.
    pub fn defer(&self, statement: Statement) {
        match self.transaction() {
            Ok(transaction) => transaction.defer(Step::Execute(statement)),
            Err(error) => tracing::error!(%error, "a deferred statement was not run"),
        }
    }

    /// Sends the deferred statements now.
    pub async fn flush(&self) -> Result<()> {
        match &self.0.mode {
            Mode::Read { .. } => Ok(()),
            Mode::Transaction(transaction) => transaction.run(None, Then::Continue).await.map(drop),
        }
    }

    pub async fn commit(&self) -> Result<()> {
        self.transaction()?.run(Some(Step::Script("COMMIT".into())), Then::End).await.map(drop)
    }

    /// Deferred, so it costs no round trip.
    pub fn savepoint(&self) -> Savepoint {
        Savepoint { conn: self.clone(), mark: self.transaction().map(Transaction::mark).unwrap_or_default() }
    }

    fn transaction(&self) -> Result<&Transaction> {
        match &self.0.mode {
            Mode::Transaction(transaction) => Ok(transaction),
            Mode::Read { .. } => Err(Error::internal("there is no transaction")),
        }
    }

    /// Boxed, since it is large and every caller's future would otherwise hold it.
    pub(super) fn run(&self, step: Step) -> BoxFuture<'_, Result<Outcome>> {
        match &self.0.mode {
            Mode::Transaction(transaction) => Box::pin(transaction.run(Some(step), Then::Continue)),
            Mode::Read { tenant, link } => Box::pin(async move {
                let steps: Arc<[Step]> = Arc::new([step]);
                match self.read(*tenant, link, &steps).await {
                    Err(error) if error.retry() == Some(Retry::Transaction) => {
                        self.read(*tenant, link, &steps).await
                    }
                    result => result,
                }
            }),
        }
    }

    async fn read(
        &self,
        tenant: Option<TenantId>,
        shared: &AsyncMutex<Weak<Link>>,
        steps: &Arc<[Step]>,
    ) -> Result<Outcome> {
        let mut turn = shared.lock().await;
        let link = match turn.upgrade() {
            Some(link) => link,
            None => Arc::new(self.0.database.link(tenant, Purpose::Read).await?),
        };
        *turn = Arc::downgrade(&link);
        link.run(steps, &mut Some(turn)).await.map_err(|failure| match failure {
            Failure::Own(error) => error,
            Failure::Aborted => Error::internal("a pooled connection was in a failed transaction"),
        })
    }
}

impl Savepoint {
    /// Keeps what was done since. Deferred.
    pub fn release(self) {
        if let Ok(transaction) = self.conn.transaction() {
            transaction.release(self.mark);
        }
    }

    /// Undoes what was done since, and lets a transaction go on after a failed statement.
    /// Fails with the original error if that came before the savepoint.
    pub async fn rollback(self) -> Result<()> {
        self.conn.transaction()?.rollback_to(self.mark).await
    }
}
