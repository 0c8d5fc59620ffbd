//! The log, on standard error.

use std::io::{IsTerminal, stderr};

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::error::{Error, Result};
use crate::settings::{LogFormat, LogSettings};

pub(super) fn install(settings: &LogSettings) -> Result<()> {
    let targets: Targets =
        settings.filter.parse().map_err(|error| Error::bad_input(format!("log.filter: {error}")))?;
    let lines = tracing_subscriber::fmt::layer().with_writer(stderr);
    let lines = match settings.format {
        LogFormat::Text => lines.with_ansi(stderr().is_terminal()).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    let subscriber = tracing_subscriber::registry().with(lines).with(targets);
    // Records of the `log` crate are not bridged: drivers put bound values and whole frames in them.
    // A program that has set a subscriber of its own keeps it.
    tracing::subscriber::set_global_default(subscriber).ok();
    Ok(())
}
