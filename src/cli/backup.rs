//! `plinth backup`.

use std::path::PathBuf;

use clap::Args;

use super::{Context, print};
use crate::error::Result;
use crate::store;

#[derive(Args)]
pub(super) struct Command {
    /// The file to create
    file: PathBuf,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        store::backup(context.settings.database.url.expose(), &self.file).await?;
        print(format_args!("Backed up to {}", self.file.display()))
    }
}
