//! The log, on standard error.

use std::io::{IsTerminal, stderr};

use tracing::Dispatch;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::FormatTime;
use tracing_subscriber::prelude::*;

use super::otlp::Exporter;
use crate::error::{Error, Result};
use crate::settings::{LogFormat, LogSettings};

pub(super) fn install(settings: &LogSettings, traces: Option<&Exporter>) -> Result<()> {
    let targets: Targets =
        settings.filter.parse().map_err(|error| Error::bad_input(format!("log.filter: {error}")))?;
    // A directive for one target adds to the usual log, and sea-orm's account of each migration is no part of that.
    let level = targets.default_level().unwrap_or(LevelFilter::INFO);
    let targets = Targets::new()
        .with_default(level)
        .with_target("sea_orm_migration", level.min(LevelFilter::WARN))
        .with_targets(targets)
        // The spans of traces would take the place of the one that holds the request's id.
        .with_target("plinth::trace", LevelFilter::OFF);
    let lines = tracing_subscriber::fmt::layer().with_writer(stderr);
    let lines = match settings.format {
        LogFormat::Text => {
            // Targets matter to someone who filters by them, and the date to someone who reads a file.
            let lines = lines.with_target(settings.filter != LogSettings::default().filter);
            if stderr().is_terminal() {
                lines.with_timer(TimeOfDay).boxed()
            } else {
                lines.with_ansi(false).boxed()
            }
        }
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    let registry = tracing_subscriber::registry();
    let subscriber = match traces {
        Some(traces) => {
            Dispatch::new(registry.with(vec![traces.layer(), lines.with_filter(targets).boxed()]))
        }
        None => Dispatch::new(registry.with(lines).with(targets)),
    };
    // Records of the `log` crate are not bridged: drivers put bound values and whole frames in them.
    // A program that has set a subscriber of its own keeps it.
    tracing::dispatcher::set_global_default(subscriber).ok();
    Ok(())
}

struct TimeOfDay;

impl FormatTime for TimeOfDay {
    fn format_time(&self, line: &mut Writer<'_>) -> std::fmt::Result {
        let now = jiff::ZonedDateTime::now();
        write!(line, "{:02}:{:02}:{:02}", now.hour(), now.minute(), now.second())
    }
}
