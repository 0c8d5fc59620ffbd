//! What `seed`, `import` and `export` share.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{TenantArg, complain, print};
use crate::access::Caller;
use crate::datasets::{Loader, Progress, Summary};
use crate::error::Result;
use crate::gateway::Gateway;
use crate::metadata::Files;

/// Full rights in the tenant, with no actor.
pub(super) async fn caller(gateway: &Gateway, tenant: &TenantArg) -> Result<Caller> {
    let catalog = &gateway.parts.services.catalog;
    catalog.system(catalog.tenant_named(&tenant.name).await?.id).await
}

pub(super) async fn loader<'a>(
    gateway: &'a Gateway,
    tenant: &TenantArg,
    files: &'a Files,
    progress: Progress<'a>,
) -> Result<Loader<'a>> {
    let (services, caller) = (&gateway.parts.services, caller(gateway, tenant).await?);
    Ok(Loader { records: &services.records, identity: &services.identity, caller, files, progress })
}

/// Draws on standard error if that is a terminal, and clears it when dropped.
pub(super) fn progress_bar() -> impl Fn(u64, u64) + Sync {
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} rows, {eta} left");
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    move |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    }
}

pub(super) fn report(summary: &Summary) -> Result<()> {
    for note in &summary.notes {
        complain(format_args!("note: {note}"));
    }
    print(summary)
}
