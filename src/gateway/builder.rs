//! Describing a gateway, and putting its parts together.

use std::path::PathBuf;
use std::sync::Arc;

use super::Gateway;
use crate::error::Result;
use crate::settings::{Secret, Settings};
use crate::value::{Clock, SystemClock};

/// Describes a [`Gateway`].
#[derive(Clone)]
#[must_use]
pub struct GatewayBuilder {
    pub(crate) config: Option<PathBuf>,
    pub(crate) settings: Option<Settings>,
    pub(crate) database: Option<Secret>,
    pub(crate) clock: Arc<dyn Clock>,
}

impl Default for GatewayBuilder {
    fn default() -> Self {
        Self { config: None, settings: None, database: None, clock: Arc::new(SystemClock) }
    }
}

impl GatewayBuilder {
    /// The folder that holds the application's files and `plinth.toml`.
    pub fn config(mut self, folder: impl Into<PathBuf>) -> Self {
        self.config = Some(folder.into());
        self
    }

    /// Settings to use instead of those in the config folder and the environment.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = Some(settings);
        self
    }

    /// The database's URL, whatever the settings say.
    pub fn database(mut self, url: impl Into<Secret>) -> Self {
        self.database = Some(url.into());
        self
    }

    /// The source of the current time.
    pub fn clock(mut self, clock: impl Clock) -> Self {
        self.clock = Arc::new(clock);
        self
    }

    /// Connects, syncs the schema, and starts the background work.
    pub async fn start(self) -> Result<Gateway> {
        self.open().await
    }

    /// Connects and syncs, with no background work: what a command that runs and ends needs.
    pub(crate) async fn open(self) -> Result<Gateway> {
        todo!()
    }

    pub(crate) fn load_settings(&self) -> Result<Settings> {
        let mut settings = match (&self.settings, &self.config) {
            (Some(settings), _) => settings.clone(),
            (None, Some(folder)) => Settings::load(folder)?,
            (None, None) => Settings::load(".")?,
        };
        if let Some(url) = &self.database {
            settings.database.url = url.clone();
        }
        settings.validate()?;
        Ok(settings)
    }
}
