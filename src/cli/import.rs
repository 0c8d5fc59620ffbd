//! `plinth import`.

use std::path::PathBuf;

use clap::Args;

use super::loading::{loader, progress_bar, report};
use super::{Context, TenantArg, print};
use crate::datasets::{DateOrder, DecimalMark, ImportOptions, Mode, Reading};
use crate::error::Result;
use crate::metadata::Files;

#[derive(Args)]
pub(super) struct Command {
    /// The object to load into
    object: String,
    /// The file to read, or - for standard input
    file: PathBuf,
    /// The field that matches rows to records [default: id, a unique field or name, if the file has one]
    #[arg(long, value_name = "FIELD")]
    external_id: Option<String>,
    /// What to do with rows that match a record, and with those that do not
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    mode: Mode,
    /// Check every row and print the counts, but change nothing
    #[arg(long)]
    dry_run: bool,
    /// Run no triggers and no workflows
    #[arg(long)]
    no_automation: bool,
    /// The mark before a fraction, for columns that could have either
    #[arg(long, value_enum, value_name = "MARK", ignore_case = true)]
    decimal: Option<DecimalMark>,
    /// How to read dates such as 03/04/2026
    #[arg(long, value_enum, value_name = "ORDER", ignore_case = true)]
    date_order: Option<DateOrder>,
    /// The file's code page, such as windows-1252 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The character between cells, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<String>,
    /// The workbook's sheet [default: the one that fits the object]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// A column to pass over; may be repeated
    #[arg(long = "ignore-column", value_name = "NAME")]
    ignore_columns: Vec<String>,
    #[command(flatten)]
    tenant: TenantArg,
}

impl Command {
    pub async fn run(self, context: Context) -> Result<()> {
        let Self { encoding, delimiter, sheet, decimal, date_order, ignore_columns, .. } = self;
        let options = ImportOptions {
            object: &self.object,
            path: &self.file,
            external_id: self.external_id.as_deref(),
            mode: self.mode,
            reading: Reading { encoding, delimiter, sheet, decimal, date_order, ignore_columns },
            run_automation: !self.no_automation,
            dry_run: self.dry_run,
        };
        let (builder, gateway) = (context.builder(), context.open().await?);
        let files = if builder.declares_nothing() { Files::default() } else { builder.files()? };
        let summary = loader(&gateway, &self.tenant, &files, &progress_bar()).await?.import(options).await?;
        report(&summary)?;
        if self.dry_run { print("This was a dry run, so nothing was changed") } else { Ok(()) }
    }
}
