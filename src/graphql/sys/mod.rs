//! The system API: one file for each topic, declaring its types together with their resolvers.

mod activities;
mod annexes;
mod approvals;
mod attributes;
mod dashboards;
mod extend;
mod forms;
mod history;
mod keys;
mod listing;
mod me;
mod objects;
mod page;
mod pages;
mod role_edits;
mod roles;
mod search;
mod sync_log;
mod views;
mod workflows;

use serde_json::json;

use super::schema::{Builder, field};

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("Query").field(
        field("sys", "SysQuery!").doc("Metadata and administration.").resolve(|_| async { Ok(json!({})) }),
    );
    activities::declare(api);
    annexes::declare(api);
    approvals::declare(api);
    dashboards::declare(api);
    extend::declare(api);
    history::declare(api);
    keys::declare(api);
    me::declare(api);
    objects::declare(api);
    pages::declare(api);
    role_edits::declare(api);
    roles::declare(api);
    search::declare(api);
    sync_log::declare(api);
    workflows::declare(api);
}
