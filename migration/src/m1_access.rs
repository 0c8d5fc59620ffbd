//! Roles, who holds them, API keys, and the subjects of tokens.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::{index, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let roles = vec![
            big_integer("tenant_id"),
            text("name"),
            text("label"),
            text_null("description"),
            text("capabilities"),
        ];
        manager.create_table(table("roles", &["tenant_id", "name"], roles)).await?;

        let grants = vec![big_integer("tenant_id"), text("role"), big_integer("position"), text("document")];
        manager.create_table(table("role_permissions", &["tenant_id", "role", "position"], grants)).await?;

        let held = vec![big_integer("tenant_id"), uuid("actor_id"), text("role")];
        manager.create_table(table("actor_roles", &["tenant_id", "actor_id", "role"], held)).await?;
        manager.create_index(index("actor_roles", &["tenant_id", "role"])).await?;

        let subjects = vec![big_integer("tenant_id"), text("issuer"), text("subject"), uuid("actor_id")];
        manager.create_table(table("identities", &["tenant_id", "issuer", "subject"], subjects)).await?;

        let keys = vec![
            big_integer("tenant_id"),
            uuid("id"),
            uuid("actor_id"),
            text_null("name"),
            blob("hash"),
            big_integer("created_at"),
            big_integer_null("expires_at"),
            big_integer_null("revoked_at"),
        ];
        manager.create_table(table("api_keys", &["tenant_id", "id"], keys)).await?;
        // A key is what tells the tenant, so this one index cannot lead with it.
        manager.create_index(index("api_keys", &["hash"])).await
    }
}
