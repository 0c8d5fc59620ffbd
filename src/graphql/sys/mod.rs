//! The system API: one file for each topic, declaring its types together with their resolvers.

mod keys;
mod me;
mod roles;
mod search;

use serde_json::json;

use super::schema::{Builder, field};

pub(super) fn declare(api: &mut Builder<'_>) {
    api.object("Query").field(
        field("sys", "SysQuery!").doc("Metadata and administration.").resolve(|_| async { Ok(json!({})) }),
    );
    keys::declare(api);
    me::declare(api);
    roles::declare(api);
    search::declare(api);
}
