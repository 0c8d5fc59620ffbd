//! What a sync did, or would do.

use std::fmt;

use crate::store::sync_log::Entry;

/// `Display` gives a line for each change.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub(super) entries: Vec<Entry>,
    pub(super) dry_run: bool,
    /// The database was empty, so the log is spared a line for each object.
    pub(super) first: bool,
}

impl Report {
    pub fn log(&self) {
        if self.first {
            tracing::info!("Created the schema");
        } else {
            self.entries.iter().for_each(|entry| tracing::info!("Synced: {}", line(entry)));
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.entries.is_empty() {
            return f.write_str("The schema is up to date.");
        }
        f.write_str(if self.dry_run {
            "Dry run: nothing was changed. A sync would report:"
        } else {
            "Synced:"
        })?;
        self.entries.iter().try_for_each(|entry| write!(f, "\n  {}", line(entry)))
    }
}

fn line(entry: &Entry) -> String {
    let object = entry.object.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    let tenant = entry.tenant.as_ref().map(|(_, name)| format!(" (tenant {name})")).unwrap_or_default();
    format!("{object}{}{tenant}", entry.message)
}
