//! Tenants, their metadata, and the log of syncs.

use sea_orm::DbBackend;
use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::table;

/// Opens every write: waits for changes to the tenant's metadata, then fails if there has been one.
/// As a function it costs one statement, and its check gets a snapshot taken after the locks.
const FENCE: &str = "
CREATE FUNCTION plinth_fence(writers bigint, own bigint, alone boolean, tenant bigint, expected bigint)
RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF alone THEN
        PERFORM pg_advisory_xact_lock_shared(writers), pg_advisory_xact_lock(own);
    ELSE
        PERFORM pg_advisory_xact_lock_shared(writers), pg_advisory_xact_lock_shared(own);
    END IF;
    IF NOT EXISTS (SELECT FROM tenants WHERE id = tenant AND schema_version = expected) THEN
        RAISE EXCEPTION 'stale metadata' USING ERRCODE = 'PL001';
    END IF;
    RETURN true;
END $$";

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let tenants = vec![
            big_pk_auto("id"),
            text_uniq("name"),
            text("time_zone").default("UTC").take(),
            text("env").default("{}").take(),
            big_integer("schema_version").default(1).take(),
            big_integer("access_version").default(1).take(),
            big_integer("created_at"),
        ];
        manager.create_table(table("tenants", &[], tenants)).await?;

        let own = vec![big_integer("tenant_id"), text("document"), big_integer("ids_used")];
        manager.create_table(table("tenant_metadata", &["tenant_id"], own)).await?;

        let declared =
            vec![big_integer("version"), text("fingerprint"), text("document"), big_integer("created_at")];
        manager.create_table(table("declared_metadata", &["version"], declared)).await?;

        let spare = vec![text("table_name"), text("column_name"), text("column_type")];
        manager.create_table(table("spare_storage", &["table_name", "column_name"], spare)).await?;

        let log = vec![
            big_pk_auto("id"),
            big_integer_null("tenant_id"),
            text_null("object"),
            big_integer_null("version"),
            text("kind"),
            text("message"),
            big_integer("created_at"),
        ];
        manager.create_table(table("schema_sync_log", &[], log)).await?;

        if manager.get_database_backend() == DbBackend::Postgres {
            manager.get_connection().execute_unprepared(FENCE).await?;
        }
        Ok(())
    }
}
