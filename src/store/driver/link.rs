//! A connection out of the pool, of either kind.

use std::sync::Arc;
use std::time::Instant;

use tracing::Span;
use tracing::field::Empty;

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
        let span = self.span(steps);
        let mut outcomes = Vec::with_capacity(steps.len());
        let result = match self {
            Self::Sqlite(link) => link.run(steps, &mut outcomes).await.map_err(Failure::Own),
            Self::Postgres(link) => link.run(steps, &mut outcomes, || *turn = None).await,
        };
        if result.is_err() {
            span.record("otel.status_code", "error");
        }
        if let Some(start) = start {
            for (index, step) in steps.iter().enumerate().take(outcomes.len() + 1) {
                step.trace(outcomes.get(index).map(|outcome| outcome.count), start.elapsed());
            }
        }
        result.map(|()| outcomes.pop().unwrap_or_default())
    }

    /// One round trip in a request's trace, with the statements' text and never their values.
    fn span(&self, steps: &[Step]) -> Span {
        tracing::trace_span!(
            target: "plinth::trace",
            "sql",
            otel.name = steps.last().and_then(|step| step.sql().split_whitespace().next()),
            otel.kind = "client",
            otel.status_code = Empty,
            db.system.name = if matches!(self, Self::Sqlite(_)) { "sqlite" } else { "postgresql" },
            db.query.text = steps.iter().map(Step::sql).collect::<Vec<_>>().join(";\n"),
        )
    }
}
