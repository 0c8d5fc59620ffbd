//! Stands in for the exporter of traces in a build without the `otlp` feature.

use tokio::runtime::Handle;
use tracing_subscriber::{Layer, Registry};

use crate::error::{Error, Result};
use crate::settings::Settings;

pub(super) enum Exporter {}

impl Exporter {
    pub fn start(_endpoint: &str, _: &Settings, _runtime: &Handle) -> Result<Self> {
        Err(Error::bad_input(
            "otlp_endpoint is set, but this binary cannot export traces. Build it with `--features otlp`",
        ))
    }

    pub fn layer(&self) -> Box<dyn Layer<Registry> + Send + Sync> {
        match *self {}
    }

    pub fn finish(self) {}
}
