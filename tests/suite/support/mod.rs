//! Runs real gateways on loopback, each test with a database of its own.
//!
//! That is a SQLite file, or a new database on the server that `PLINTH_TEST_POSTGRES` names.

mod app;
mod client;
mod clock;
mod process;
mod runtime;
mod site;
mod sql;
mod tls;

use std::time::{Duration, Instant};

pub use app::{App, AppBuilder};
pub use client::{Client, Reply, code};
pub use clock::TestClock;
pub use process::{Output, Process};
pub use runtime::RUNTIME_FIELDS;
pub use serde_json::{Value as Json, json};
pub use site::{Site, on_postgres};
pub use tls::{Authority, certify};

/// Files by their path in the config folder.
pub type Files<'a> = &'a [(&'a str, &'a str)];

/// Long enough for a busy machine; only a failing test waits this long.
pub const DEADLINE: Duration = Duration::from_secs(60);

/// Waits until `check` gives something.
pub async fn eventually<T>(what: &str, mut check: impl AsyncFnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = check().await {
            return found;
        }
        assert!(start.elapsed() < DEADLINE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}
