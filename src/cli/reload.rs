//! Keeps a running `dev` gateway in step with its files.

use std::convert::Infallible;
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::{TenantArg, seed};
use crate::catalog::Mode;
use crate::datasets::SeedOptions;
use crate::error::Result;
use crate::gateway::{Gateway, GatewayBuilder};
use crate::metadata::Files;

/// Polling works alike on every system, in containers and on shared folders, and a config folder is small.
const INTERVAL: Duration = Duration::from_millis(200);

/// What a change to a file calls for.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Sync,
    Seed,
    Restart,
}

#[derive(Clone, PartialEq)]
struct Stamp {
    step: Step,
    path: String,
    length: u64,
    modified: Option<SystemTime>,
}

pub(super) struct Reloader {
    builder: GatewayBuilder,
    tenant: TenantArg,
    loaded: Vec<Stamp>,
    /// Whether the datasets have changed, or failed, since they were last loaded.
    owes_seed: bool,
}

impl Reloader {
    /// Make it before the files are first read, so that no change falls in between.
    pub fn new(builder: &GatewayBuilder, tenant: TenantArg) -> Self {
        Self { builder: builder.clone(), tenant, loaded: stamps(builder), owes_seed: true }
    }

    /// Rows that no longer fit are no reason to stop someone from working on the application.
    pub async fn seed(&mut self, gateway: &Gateway, files: &Files) {
        let seeded = seed::load(gateway, &self.tenant, files, SeedOptions::default()).await;
        self.owes_seed = seeded.is_err();
        match seeded.map(|summary| summary.changes()) {
            Ok(0) => {}
            Ok(1) => tracing::info!("Seeded 1 record"),
            Ok(records) => tracing::info!("Seeded {records} records"),
            Err(error) => tracing::warn!("Not seeded: {}", error.to_string().trim_end()),
        }
    }

    pub async fn run(mut self, gateway: &Gateway) -> Infallible {
        let mut seen = self.loaded.clone();
        loop {
            tokio::time::sleep(INTERVAL).await;
            let before = std::mem::replace(&mut seen, stamps(&self.builder));
            // An editor or a checkout that is halfway through would look like a removal.
            if seen == self.loaded || seen != before {
                continue;
            }
            let loaded = std::mem::replace(&mut self.loaded, seen.clone());
            if differ(&loaded, &seen, Step::Restart) {
                tracing::warn!("plinth.toml has changed; restart to apply it");
            }
            self.owes_seed |= differ(&loaded, &seen, Step::Seed);
            if !self.owes_seed && !differ(&loaded, &seen, Step::Sync) {
                continue;
            }
            match self.sync(gateway).await {
                Ok(files) if self.owes_seed => self.seed(gateway, &files).await,
                Ok(_) => {}
                Err(error) => {
                    tracing::error!(
                        "Still serving the last good schema\n\n{}\n",
                        error.to_string().trim_end()
                    );
                }
            }
        }
    }

    async fn sync(&self, gateway: &Gateway) -> Result<Files> {
        let application = self.builder.application()?;
        application.warn();
        gateway.parts.services.catalog.sync(&application.declaration, Mode::Sync).await?.log();
        tracing::info!("Reloaded the files");
        Ok(application.files)
    }
}

fn differ(before: &[Stamp], after: &[Stamp], step: Step) -> bool {
    let concerns = |stamp: &&Stamp| stamp.step == step;
    before.iter().filter(concerns).ne(after.iter().filter(concerns))
}

/// Empty while the folder cannot be read.
fn stamps(builder: &GatewayBuilder) -> Vec<Stamp> {
    let files = builder.files().unwrap_or_default();
    let stamps = files.iter().filter_map(|file| {
        let (step, metadata) = (step_for(&file.path.to_lowercase())?, file.disk_path()?.metadata().ok()?);
        Some(Stamp {
            step,
            path: file.path.clone(),
            length: metadata.len(),
            modified: metadata.modified().ok(),
        })
    });
    stamps.collect()
}

fn step_for(path: &str) -> Option<Step> {
    match Path::new(path).extension()?.to_str()? {
        "toml" if path == "plinth.toml" => Some(Step::Restart),
        "csv" | "tsv" | "xlsx" | "jsonl" => Some(Step::Seed),
        "yml" | "yaml" | "json" if path.contains(".dataset.") || path.contains(".seed.") => Some(Step::Seed),
        "yml" | "yaml" | "json" | "js" => Some(Step::Sync),
        _ => None,
    }
}
