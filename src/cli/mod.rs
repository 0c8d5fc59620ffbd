//! The command line. Each command is one file, with its arguments and a `run`.

mod backup;
mod check;
mod context;
mod dev;
mod export;
mod import;
mod init;
mod key;
mod loading;
mod logging;
#[cfg_attr(not(feature = "otlp"), path = "no_otlp.rs")]
mod otlp;
mod output;
mod reload;
mod schema;
mod seed;
mod serve;
mod signals;
mod sync;
mod tenant;
mod workflow;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use context::{Context, Globals, TenantArg};
use output::{complain, print};

use crate::error::{Error, Result};
use crate::gateway::GatewayBuilder;
use crate::settings::LogFormat;

/// A GraphQL API gateway over business objects that tenants extend while it runs.
#[derive(Parser)]
#[command(name = "plinth", version)]
struct Cli {
    #[command(flatten)]
    globals: Globals,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Sync, seed and serve on loopback, with a key and a GraphiQL link; reload when a file changes
    Dev(dev::Command),
    /// Sync and serve, for production
    Serve(serve::Command),
    /// Write a starter application, with JSON Schemas for editors
    Init(init::Command),
    /// Check the files and datasets, with no database
    Check(check::Command),
    /// Print the GraphQL schema
    Schema(schema::Command),
    /// Apply the declared schema to the database
    Sync(sync::Command),
    /// Load the application's datasets
    Seed(seed::Command),
    /// Load a CSV, xlsx, JSON or JSON Lines file into an object
    Import(import::Command),
    /// Write an object's records as CSV or JSON Lines
    Export(export::Command),
    /// Copy a SQLite database, even while it is in use
    Backup(backup::Command),
    /// Create API keys
    #[command(subcommand)]
    Key(key::Command),
    /// Create, change and list tenants
    #[command(subcommand)]
    Tenant(tenant::Command),
    /// Run scheduled workflows
    #[command(subcommand)]
    Workflow(workflow::Command),
}

impl Command {
    async fn run(self, context: Context) -> Result<()> {
        match self {
            Self::Backup(command) => command.run(context).await,
            Self::Check(command) => command.run(context).await,
            Self::Dev(command) => command.run(context).await,
            Self::Export(command) => command.run(context).await,
            Self::Import(command) => command.run(context).await,
            Self::Init(command) => command.run(&context),
            Self::Seed(command) => command.run(context).await,
            Self::Key(command) => command.run(context).await,
            Self::Schema(command) => command.run(context).await,
            Self::Serve(command) => command.run(context).await,
            Self::Sync(command) => command.run(context).await,
            Self::Workflow(command) => command.run(context).await,
            Self::Tenant(command) => command.run(context).await,
        }
    }
}

impl GatewayBuilder {
    /// Runs the standard command line with this builder's declarations and handlers. Call it from `main`:
    /// it starts a runtime and a logger of its own.
    pub fn run_cli(self) -> ExitCode {
        let cli = Cli::parse();
        let mut logs_json = false;
        let outcome = Context::new(self, cli.globals).and_then(|context| {
            let runtime = tokio::runtime::Runtime::new().map_err(Error::internal)?;
            let endpoint = context.settings.otlp_endpoint.as_ref();
            let traces = endpoint
                .map(|url| otlp::Exporter::start(url.expose(), &context.settings, runtime.handle()))
                .transpose()?;
            logging::install(&context.settings.log, traces.as_ref())?;
            logs_json = context.settings.log.format == LogFormat::Json;
            let outcome = runtime.block_on(cli.command.run(context));
            if let Some(traces) = traces {
                traces.finish();
            }
            // A statement that is still running on a blocking thread must not hold the exit up.
            runtime.shutdown_timeout(std::time::Duration::from_secs(2));
            outcome
        });
        match outcome {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                match logs_json && tracing::enabled!(tracing::Level::ERROR) {
                    true => tracing::error!("{error}"),
                    false => complain(format_args!("error: {error}")),
                }
                ExitCode::FAILURE
            }
        }
    }
}
