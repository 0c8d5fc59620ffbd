//! Notes and attachments.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::*;

use crate::{index, table};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let columns = vec![
            big_integer("tenant_id"),
            uuid("id"),
            big_integer("object_id"),
            uuid("record_id"),
            uuid_null("author_id"),
            big_integer("created_at"),
            big_integer("updated_at"),
            text("text"),
            text_null("content_type"),
            big_integer_null("size"),
            // Last, so that SQLite reaches the others without reading through a file.
            blob_null("content"),
        ];
        manager.create_table(table("annexes", &["tenant_id", "id"], columns)).await?;
        manager.create_index(index("annexes", &["tenant_id", "record_id", "id"])).await
    }
}
