//! Describing a gateway: what it declares, and what it runs with.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::Gateway;
use super::application::no_application;
use crate::automation::{HandlerContext, Handlers};
use crate::catalog::{DEFAULT_TENANT, Mode};
use crate::error::{ErrorCode, Result};
use crate::metadata::{Definitions, Files, declare};
use crate::settings::{Secret, Settings};
use crate::value::{Clock, Json, SystemClock};

/// Describes a [`Gateway`].
#[derive(Clone)]
#[must_use]
pub struct GatewayBuilder {
    pub(crate) config: Option<PathBuf>,
    /// Whether the built-in demo stands in for a config folder.
    pub(crate) demo: bool,
    pub(crate) database: Option<Secret>,
    settings: Option<Settings>,
    pub(super) clock: Arc<dyn Clock>,
    /// What is declared in Rust.
    pub(super) definitions: Definitions,
    /// The files that are part of the program.
    pub(super) embedded: Files,
    pub(super) handlers: Handlers,
}

impl fmt::Debug for GatewayBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GatewayBuilder").field("config", &self.config).finish_non_exhaustive()
    }
}

impl Default for GatewayBuilder {
    fn default() -> Self {
        Self {
            config: None,
            demo: false,
            database: None,
            settings: None,
            clock: Arc::new(SystemClock),
            definitions: Definitions::default(),
            embedded: Files::default(),
            handlers: Handlers::default(),
        }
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

    /// The source of the current time, instead of the operating system's clock.
    pub fn clock(mut self, clock: impl Clock) -> Self {
        self.clock = Arc::new(clock);
        self
    }

    /// Adds anything that [`declare`] builds, beside what the config folder has.
    pub fn declare(mut self, item: impl Into<declare::Item>) -> Self {
        item.into().add_to(&mut self.definitions);
        self
    }

    /// Adds a file of any kind as if it were in the config folder, such as one from `include_str!`.
    pub fn file(mut self, path: &str, content: impl Into<Vec<u8>>) -> Self {
        self.embedded = self.embedded.and(Files::from_memory([(path.to_owned(), content.into().into())]));
        self
    }

    /// A function that triggers, workflows and custom actions call by `name`.
    /// An error from it rolls the transaction back.
    pub fn handler<F>(
        mut self,
        name: &str,
        handler: impl Fn(HandlerContext) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<Json>> + Send + 'static,
    {
        self.handlers.add(name, handler);
        self.definitions.automation.native = self.handlers.names().map(str::to_owned).collect();
        self
    }

    /// Connects, syncs the schema, and starts the background work, which runs until [`Gateway::shutdown`].
    ///
    /// With no config folder and no declarations, it serves the metadata that the database holds.
    pub async fn start(self) -> Result<Gateway> {
        let gateway = self.open().await?;
        gateway.parts.services.identity.review_settings().await;
        gateway.start_background_work();
        Ok(gateway)
    }

    /// Connects and syncs, with no background work: what a command that runs and ends needs.
    pub(crate) async fn open(self) -> Result<Gateway> {
        // Syncing nothing would demote everything, only because the command ran in the wrong folder.
        if self.declares_nothing() {
            let gateway = self.connect().await?;
            return match gateway.parts.services.catalog.tenant_named(DEFAULT_TENANT).await {
                Err(error) if error.code() == ErrorCode::NotFound => Err(no_application()),
                found => found.map(|_| gateway),
            };
        }
        let application = self.application()?;
        application.warn();
        let gateway = self.connect().await?;
        gateway.parts.services.catalog.sync(&application.declaration, Mode::Serve).await?.log();
        Ok(gateway)
    }

    pub(crate) fn load_settings(&self) -> Result<Settings> {
        let mut settings = match (&self.settings, &self.config) {
            (Some(settings), _) => settings.clone(),
            (None, Some(folder)) => Settings::load(folder)?,
            (None, None) => Settings::from_env()?,
        };
        if let Some(url) = &self.database {
            settings.database.url = url.clone();
        }
        settings.validate()?;
        Ok(settings)
    }
}
