//! What every command starts from: the common flags, the settings, and a way to a gateway.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::error::Result;
use crate::gateway::{Gateway, GatewayBuilder};
use crate::metadata::Problems;
use crate::settings::Settings;

/// The demo has a database of its own, so that an application begun in the same folder inherits nothing from it.
const DEMO_DATABASE: &str = "data/demo.db";

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub(super) struct Globals {
    /// The application's folder [default: config]
    #[arg(long, global = true, value_name = "DIR")]
    config: Option<PathBuf>,
    /// postgres://… or sqlite:PATH [default: $DATABASE_URL, or sqlite:data/plinth.db]
    #[arg(long, global = true, value_name = "URL")]
    database: Option<String>,
    /// Turn rules, formulas and workflows that do not compile off, with a warning each
    #[arg(long, global = true)]
    lenient: bool,
}

#[derive(Args, Clone)]
pub(super) struct TenantArg {
    /// The tenant to act in
    #[arg(long = "tenant", id = "tenant", value_name = "NAME", default_value = "default")]
    pub name: String,
}

pub(super) struct Context {
    /// The file's, the environment's and the flags'. A command may adjust them before it opens a gateway.
    pub settings: Settings,
    /// What `--config` names.
    pub named_folder: Option<PathBuf>,
    builder: GatewayBuilder,
    /// Whether there is neither an application nor a choice of database.
    is_bare: bool,
}

impl Context {
    pub fn new(mut builder: GatewayBuilder, globals: Globals) -> Result<Self> {
        let usual = Some(PathBuf::from("config")).filter(|folder| folder.is_dir());
        builder.config = globals.config.clone().or(builder.config).or(usual);
        if builder.declares_nothing() && Path::new("plinth.toml").is_file() {
            builder.config = Some(".".into());
        }
        builder.database = globals.database.map(Into::into).or(builder.database);
        let mut settings = builder.load_settings()?;
        settings.lenient |= globals.lenient;
        let is_set = |variable: &str| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
        let is_chosen = builder.database.is_some()
            || settings.database.url != Settings::default().database.url
            || is_set("DATABASE_URL")
            || is_set("PLINTH_DATABASE_URL");
        let is_bare = builder.declares_nothing() && !is_chosen;
        let usual_file = Path::new(settings.database.url.expose().trim_start_matches("sqlite:"));
        if is_bare && Path::new(DEMO_DATABASE).exists() && !usual_file.exists() {
            settings.database.url = DEMO_DATABASE.into();
        }
        Ok(Self { settings, named_folder: globals.config, builder, is_bare })
    }

    /// Runs the built-in demo if nothing else is declared.
    pub fn or_demo(mut self) -> Self {
        self.builder.demo = self.builder.declares_nothing();
        if self.is_bare {
            self.settings.database.url = DEMO_DATABASE.into();
        }
        self
    }

    /// Opens GraphiQL on the application's `examples.graphql`, if it has one.
    pub fn with_examples(mut self) -> Result<Self> {
        let files = self.builder.files()?;
        let file = files.iter().find(|file| file.path == "examples.graphql");
        if let Some(examples) = file.and_then(|file| file.text(&mut Problems::default())) {
            self.settings.graphiql.examples = examples;
        }
        Ok(self)
    }

    pub fn builder(&self) -> GatewayBuilder {
        self.builder.clone().settings(self.settings.clone())
    }

    /// A synced gateway with no background work.
    pub async fn open(&self) -> Result<Gateway> {
        self.builder().open().await
    }
}
