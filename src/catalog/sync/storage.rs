//! The DDL of a sync, in its three parts: ahead of the switch, in it, and after it.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Patience, Sync};
use crate::error::Result;
use crate::metadata::{Storage, Table};
use crate::store::ddl::{self, Place};
use crate::store::{Conn, Dialect, SqlType, codec};

/// How long other gateways get to stop reading a column before it is dropped.
const GRACE: Duration = Duration::from_secs(1);

impl Sync<'_> {
    /// Adds the new columns of existing tables, each in a transaction too short to hold readers up.
    pub(super) async fn add_columns(&self) -> Result<()> {
        for (place, ty) in self.new_columns() {
            let mut patience = Patience::new();
            while let Err(error) = self.add_column(&place, ty).await {
                patience.wait(error).await?;
            }
        }
        Ok(())
    }

    async fn add_column(&self, place: &Place, ty: SqlType) -> Result<()> {
        let conn = self.begin().await?;
        ddl::add_column(&conn, &place.table, place.column.as_deref().unwrap_or_default(), ty).await?;
        conn.commit().await
    }

    /// Creates the new tables, and notes which storage is in use from now on.
    pub(super) async fn switch_storage(&self, conn: &Conn) -> Result<()> {
        let (before, after) = (self.storage_before(), self.plan.next.document.ledger.storage());
        if self.plan.previous.is_none() {
            ddl::create_shared_table(conn).await?;
        }
        for object in self.plan.next.registry.objects() {
            let Table::Own(table) = &object.table else { continue };
            if !before.contains(&Place { table: table.clone(), column: None }) {
                ddl::create_table(conn, object).await?;
            }
        }
        for (place, _) in self.new_columns() {
            if after.contains(&place) {
                ddl::claim(conn, &place).await?;
            }
        }
        for place in before.difference(&after) {
            ddl::release(conn, place).await?;
        }
        Ok(())
    }

    /// Drops what nothing uses. The sync has committed, so what cannot be dropped now waits for the next one.
    pub(super) async fn sweep(&self) -> Result<()> {
        let database = &self.catalog.0.database;
        let spare = ddl::spare(&database.read(None)).await?;
        if !spare.is_empty() && database.dialect() == Dialect::Postgres {
            tokio::time::sleep(GRACE).await;
        }
        for place in spare {
            let conn = self.begin().await?;
            ddl::drop_spare(&conn, &place).await?;
            conn.commit().await?;
        }
        Ok(())
    }

    fn storage_before(&self) -> BTreeSet<Place> {
        self.plan.previous.as_ref().map(|previous| previous.document.ledger.storage()).unwrap_or_default()
    }

    fn new_columns(&self) -> Vec<(Place, SqlType)> {
        let (before, dialect) = (self.storage_before(), self.catalog.0.database.dialect());
        let mut columns = Vec::new();
        for object in self.plan.next.registry.objects() {
            let Table::Own(table) = &object.table else { continue };
            let place = |column: Option<&String>| Place { table: table.clone(), column: column.cloned() };
            if !before.contains(&place(None)) {
                continue;
            }
            for field in object.fields.values().filter(|field| !field.id.is_built_in()) {
                if let Storage::Column(name) = &field.storage {
                    columns.push((place(Some(name)), codec::sql_type(&field.ty, dialect)));
                }
            }
            let conversions =
                self.plan.changes.conversions.iter().filter(|conversion| conversion.object == object.id);
            columns.extend(conversions.map(|conversion| (place(Some(&conversion.marker)), SqlType::Int)));
        }
        columns.retain(|(place, _)| !before.contains(place));
        columns
    }
}
