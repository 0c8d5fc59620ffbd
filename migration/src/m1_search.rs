//! The full-text index: the terms of each searchable field of each record.

use sea_orm::DbBackend;
use sea_orm_migration::prelude::*;

/// Every search reads the entries that GIN has yet to merge. With the default 4 MB of them, it scans the table.
const POSTGRES: &str = "
CREATE TABLE search_index (
    tenant_id bigint NOT NULL,
    object_id bigint NOT NULL,
    field_id bigint NOT NULL,
    record_id uuid NOT NULL,
    part bigint NOT NULL,
    terms tsvector NOT NULL,
    PRIMARY KEY (tenant_id, object_id, field_id, record_id, part)
);
CREATE INDEX search_terms ON search_index USING gin (terms) WITH (gin_pending_list_limit = 256);
";

/// The terms arrive ready, so FTS5 has only to split them at spaces, and keeps no positions.
const SQLITE: &str = "
CREATE TABLE search_index (
    id integer PRIMARY KEY,
    tenant_id bigint NOT NULL,
    object_id bigint NOT NULL,
    field_id bigint NOT NULL,
    record_id text NOT NULL,
    part bigint NOT NULL,
    terms text NOT NULL,
    UNIQUE (tenant_id, object_id, field_id, record_id, part)
);
CREATE VIRTUAL TABLE search_terms USING fts5 (
    terms, content = search_index, content_rowid = id, tokenize = ascii, detail = none, columnsize = 0
);
CREATE TRIGGER search_index_added AFTER INSERT ON search_index BEGIN
    INSERT INTO search_terms (rowid, terms) VALUES (new.id, new.terms);
END;
CREATE TRIGGER search_index_removed AFTER DELETE ON search_index BEGIN
    INSERT INTO search_terms (search_terms, rowid, terms) VALUES ('delete', old.id, old.terms);
END;
";

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let script = if manager.get_database_backend() == DbBackend::Postgres { POSTGRES } else { SQLITE };
        manager.get_connection().execute_unprepared(script).await.map(drop)
    }
}
