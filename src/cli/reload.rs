//! Syncs a running `dev` gateway whenever its files change.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::catalog::Mode;
use crate::error::Result;
use crate::gateway::{Gateway, GatewayBuilder};

/// Polling works alike on every system, in containers and on shared folders, and a config folder is small.
const INTERVAL: Duration = Duration::from_millis(200);

const WATCHED: [&str; 4] = ["yml", "yaml", "json", "js"];

/// Each file's path, length and time of change. None while the folder cannot be read.
type Stamps = Option<Vec<(PathBuf, u64, Option<SystemTime>)>>;

pub(super) struct Reloader {
    builder: GatewayBuilder,
    loaded: Stamps,
}

impl Reloader {
    /// Make it before the files are first read, so that no change falls in between.
    pub fn new(builder: &GatewayBuilder) -> Self {
        Self { builder: builder.clone(), loaded: stamps(builder) }
    }

    /// Runs until the gateway shuts down.
    pub fn start(self, gateway: &Gateway) {
        if self.builder.config.is_some() {
            let stopping = gateway.parts.stopping.clone();
            gateway.parts.tasks.spawn(stopping.run_until_cancelled_owned(self.run(gateway.clone())));
        }
    }

    async fn run(mut self, gateway: Gateway) {
        let mut seen = self.loaded.clone();
        loop {
            tokio::time::sleep(INTERVAL).await;
            let before = std::mem::replace(&mut seen, stamps(&self.builder));
            // An editor or a checkout that is halfway through would look like a removal.
            if seen == self.loaded || seen != before {
                continue;
            }
            self.loaded.clone_from(&seen);
            match self.reload(&gateway).await {
                Ok(()) => tracing::info!("Reloaded the files"),
                Err(error) => tracing::error!("Still serving the last good schema. {error}"),
            }
        }
    }

    async fn reload(&self, gateway: &Gateway) -> Result<()> {
        let application = self.builder.application()?;
        application.warn();
        gateway.parts.services.catalog.sync(&application.declaration, Mode::Sync).await.map(drop)
    }
}

fn stamps(builder: &GatewayBuilder) -> Stamps {
    let files = builder.files().ok()?;
    let paths = files.iter().filter_map(|file| file.disk_path());
    let watched = paths.filter(|path| {
        path.extension().is_some_and(|it| WATCHED.iter().any(|known| it.eq_ignore_ascii_case(known)))
    });
    let stamp = |path: &std::path::Path| {
        let metadata = path.metadata().ok()?;
        Some((path.to_owned(), metadata.len(), metadata.modified().ok()))
    };
    Some(watched.filter_map(stamp).collect())
}
