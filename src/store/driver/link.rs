//! A connection out of the pool, of either kind.

use std::sync::Arc;
use std::time::Instant;

use super::step::{Outcome, Step};
use super::{postgres, sqlite};
use crate::error::Error;

#[allow(clippy::large_enum_variant, reason = "it is always behind an Arc")]
pub(super) enum Link {
    Sqlite(sqlite::Link),
    Postgres(postgres::Link),
}

/// Why steps failed.
pub(super) enum Failure {
    Own(Error),
    /// A statement ahead of them in the pipeline had failed the transaction.
    Aborted,
}

impl Link {
    /// Returns the last step's outcome. Gives up `turn` as soon as another caller may send.
    pub async fn run<T>(&self, steps: &Arc<[Step]>, turn: &mut Option<T>) -> Result<Outcome, Failure> {
        let start = tracing::enabled!(target: "plinth::sql", tracing::Level::DEBUG).then(Instant::now);
        let mut outcomes = Vec::with_capacity(steps.len());
        let result = match self {
            Self::Sqlite(link) => link.run(steps, &mut outcomes).await.map_err(Failure::Own),
            Self::Postgres(link) => link.run(steps, &mut outcomes, || *turn = None).await,
        };
        if let Some(start) = start {
            for (index, step) in steps.iter().enumerate().take(outcomes.len() + 1) {
                step.trace(outcomes.get(index).map(|outcome| outcome.count), start.elapsed());
            }
        }
        result.map(|()| outcomes.pop().unwrap_or_default())
    }
}
