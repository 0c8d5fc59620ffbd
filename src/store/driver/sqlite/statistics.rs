//! Keeps the planner's statistics current. Without them SQLite takes a tenant to have ten rows, and scans them
//! all where an index would find one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rusqlite::Connection;

use crate::store::driver::pool::Pool;

/// How many rows are written between two looks at the tables' sizes.
const CHANGES_PER_LOOK: u64 = 500;

pub(super) struct Statistics {
    readers: Arc<Pool<Connection>>,
    /// The writer's count of changed rows at the last look.
    looked_at: AtomicU64,
}

impl Statistics {
    pub fn new(readers: Arc<Pool<Connection>>) -> Self {
        Self { readers, looked_at: AtomicU64::new(0) }
    }

    /// Between the writer's transactions, analyses the tables that have grown or shrunk tenfold.
    pub fn tend(&self, writer: &Connection) {
        let changes = writer.total_changes();
        if !writer.is_autocommit() || changes.abs_diff(self.looked_at.load(Relaxed)) < CHANGES_PER_LOOK {
            return;
        }
        self.looked_at.store(changes, Relaxed);
        match optimize(writer) {
            // A connection reads the statistics only when it opens.
            Ok(true) => self.readers.renew(),
            Ok(false) => {}
            Err(error) => tracing::warn!(%error, "could not refresh the planner's statistics"),
        }
    }
}

/// Whether there was anything to analyse.
fn optimize(connection: &Connection) -> rusqlite::Result<bool> {
    // With its lowest bit set, the pragma lists the work instead of doing it.
    let due = connection.prepare("PRAGMA optimize = 0x10003")?.exists([])?;
    if due {
        connection.execute_batch("PRAGMA optimize = 0x10002")?;
    }
    Ok(due)
}
