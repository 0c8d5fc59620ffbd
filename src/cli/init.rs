//! `plinth init`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use include_dir::{Dir, include_dir};

use super::{Context, print};
use crate::datasets::DatasetDef;
use crate::error::{Error, Result};
use crate::metadata::{json_schema, json_schemas};

static STARTER: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/src/cli/starter");

#[derive(Args)]
pub(super) struct Command {
    /// The folder to write, which becomes the config folder [default: that of --config]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Write only the JSON Schemas, replacing those of an earlier version
    #[arg(long)]
    schemas: bool,
}

impl Command {
    pub fn run(self, context: &Context) -> Result<()> {
        let root = self.folder.or_else(|| context.named_folder.clone()).unwrap_or_else(|| "config".into());
        let kinds = json_schemas().into_iter().chain([("dataset", json_schema::<DatasetDef>())]);
        let schemas = kinds.map(|(kind, schema)| {
            (root.join("schemas").join(format!("{kind}.schema.json")), format!("{schema:#}\n").into_bytes())
        });
        let folder = root.display();
        if self.schemas {
            schemas.into_iter().try_for_each(|(path, bytes)| write(&path, &bytes))?;
            return print(format_args!("Wrote the JSON Schemas to {}", root.join("schemas").display()));
        }
        let starter = STARTER.files().map(|file| (root.join(file.path()), file.contents().to_vec()));
        let files: Vec<_> = starter.chain(schemas).collect();
        if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            return Err(Error::conflict(format!("{} exists, so nothing was written", path.display())));
        }
        if let Err(error) = files.iter().try_for_each(|(path, bytes)| write(path, bytes)) {
            // None of them was there before.
            files.iter().for_each(|(path, _)| drop(fs::remove_file(path)));
            return Err(error);
        }
        let flag = if root == Path::new("config") { String::new() } else { format!(" --config {folder}") };
        print(format_args!("Wrote a starter application to {folder}. Run it with:\n\n  plinth dev{flag}"))
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let failed = |error: io::Error| Error::bad_input(format!("Cannot write {}: {error}", path.display()));
    path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, bytes)).map_err(failed)
}
