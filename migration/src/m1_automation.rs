//! Workflow runs, the outbox, schedules and approvals.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::{index, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let about_a_record = |name, own: Vec<ColumnDef>| {
            let shared = [big_integer("tenant_id"), uuid("id"), uuid("record_id"), text("status")];
            let columns = shared.into_iter().chain(own).chain([big_integer("created_at")]).collect();
            table(name, &["tenant_id", "id"], columns)
        };

        let runs = vec![text("workflow"), text("notes"), text_null("error")];
        manager.create_table(about_a_record("workflow_runs", runs)).await?;
        manager.create_index(index("workflow_runs", &["tenant_id", "record_id"])).await?;

        let deliveries = vec![
            uuid("run_id"),
            text("workflow"),
            text("channel"),
            text("destination"),
            text("payload"),
            big_integer("attempts"),
            big_integer("due_at"),
            text_null("error"),
        ];
        manager.create_table(about_a_record("deliveries", deliveries)).await?;
        manager.create_index(index("deliveries", &["tenant_id", "record_id"])).await?;

        let approvals = vec![
            text("process"),
            text_null("step"),
            uuid_null("approver_id"),
            text_null("approver_role"),
            uuid_null("submitter_id"),
            text("decisions"),
            big_integer("updated_at"),
        ];
        manager.create_table(about_a_record("approvals", approvals)).await?;
        for column in ["record_id", "approver_id", "approver_role", "submitter_id"] {
            manager.create_index(index("approvals", &["tenant_id", column])).await?;
        }

        let schedules = vec![
            big_integer("tenant_id"),
            text("workflow"),
            text("pattern"),
            big_integer("due_at"),
            uuid_null("lease"),
            big_integer_null("started_at"),
            uuid_null("visited"),
        ];
        manager.create_table(table("schedules", &["tenant_id", "workflow"], schedules)).await?;

        // Background work looks across tenants, so these cannot lead with one.
        manager.create_index(index("workflow_runs", &["created_at"])).await?;
        manager.create_index(index("deliveries", &["status", "due_at"])).await?;
        manager.create_index(index("schedules", &["due_at"])).await
    }
}
