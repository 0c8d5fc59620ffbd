//! Takes every tenant through a sync: once as a rehearsal, and once for good.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::follow::Follower;
use super::migrate::Migration;
use super::{Mode, Sync};
use crate::access::Caller;
use crate::catalog::Change;
use crate::catalog::cache::Metadata;
use crate::catalog::load::Snapshot;
use crate::catalog::reconcile::{Pass, Transition};
use crate::catalog::tenants::DEFAULT_TENANT;
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::Registry;
use crate::store::changes::{self, Event, Subject};
use crate::store::sync_log::{self, Entry};
use crate::store::{Channel, Conn, Lock, LockMode, access, ddl, documents, tenants};
use crate::value::{Json, TenantId};

impl Sync<'_> {
    /// Checks all that the switch will, without writing or locking anything.
    pub(super) async fn rehearse(&self, mode: Mode) -> Result<Vec<Entry>> {
        let conn = self.catalog.0.database.read(None);
        let mut entries = self.plan.changes.entries.clone();
        for tenant in tenants::list(&conn).await? {
            let (before, caller) = self.tenant(&conn, tenant.id).await?;
            let mut follower = Follower::new(&self.plan, &caller, before.own);
            let after = Metadata::new(follower.follow(&conn).await?);
            self.catalog.prove(&after).await?;
            self.reconcile(&conn, &follower, &after.registry, Pass::Check).await?;
            for conversion in &self.plan.changes.conversions {
                let migration = Migration::new(self, conversion, &caller)?;
                if mode == Mode::DryRun {
                    migration.rehearse(&conn).await?;
                }
            }
            entries.extend(follower.entries);
        }
        Ok(entries)
    }

    pub(super) async fn migrate(&self) -> Result<()> {
        let conn = self.catalog.0.database.read(None);
        for conversion in &self.plan.changes.conversions {
            for tenant in tenants::list(&conn).await? {
                let (_, caller) = self.tenant(&conn, tenant.id).await?;
                Migration::new(self, conversion, &caller)?.run().await?;
            }
        }
        Ok(())
    }

    /// Makes the new metadata current for every tenant at once.
    pub(super) async fn switch(&self) -> Result<Vec<Entry>> {
        let (catalog, plan) = (self.catalog, &self.plan);
        let (conn, now) = (self.begin().await?, catalog.0.clock.timestamp());
        conn.lock(Lock::writers(), LockMode::Exclusive);
        self.switch_storage(&conn).await?;
        let mut entries = plan.changes.entries.clone();
        let all = tenants::list(&conn).await?;
        for tenant in &all {
            entries.extend(self.switch_tenant(&conn, tenant.id).await?);
        }
        if plan.previous.is_none() {
            catalog.add_tenant(&conn, DEFAULT_TENANT, &plan.next).await?;
        }
        documents::add_declared(&conn, plan.next.version, self.files, &plan.next.document, now).await?;
        sync_log::append(&conn, &entries, now).await?;
        ddl::change_indexes(&conn, plan.previous.as_ref().map(|it| &*it.registry), &plan.next.registry)
            .await?;
        conn.commit().await?;

        catalog.remember(&plan.next).await;
        all.iter().for_each(|tenant| catalog.take_note(Change::Metadata(tenant.id)));
        catalog.0.database.notify(Channel::Metadata, None);
        Ok(entries)
    }

    async fn switch_tenant(&self, conn: &Conn, id: TenantId) -> Result<Vec<Entry>> {
        let (before, caller) = self.tenant(conn, id).await?;
        let mut follower = Follower::new(&self.plan, &caller, before.own.clone());
        let after = follower.follow(conn).await?.registry;
        for conversion in &self.plan.changes.conversions {
            Migration::new(self, conversion, &caller)?.catch_up(conn).await?;
        }
        self.reconcile(conn, &follower, &after, Pass::Apply).await?;
        if follower.own != before.own {
            documents::save_own(conn, id, &before.own, &follower.own).await?;
        }
        for (from, to) in &follower.renamed_roles {
            access::bump(conn, id);
            access::assignments::rename(conn, id, from, to).await?;
        }
        tenants::bump(conn, id).await?;
        audit(conn, &caller, &self.plan.changes.entries.iter().chain(&follower.entries).collect::<Vec<_>>());
        Ok(follower.entries)
    }

    /// What is stored about a tenant before the sync, and a caller with full rights in that.
    async fn tenant(&self, conn: &Conn, id: TenantId) -> Result<(Snapshot, Caller)> {
        let before = self.catalog.snapshot(conn, id).await?;
        let caller = self.catalog.acting(&before.tenant, None, Arc::default(), before.metadata.system());
        Ok((before, caller))
    }

    async fn reconcile(
        &self,
        conn: &Conn,
        follower: &Follower<'_>,
        after: &Registry,
        pass: Pass,
    ) -> Result<()> {
        let converted: Vec<_> =
            self.plan.changes.conversions.iter().map(|it| (it.object, it.field)).collect();
        let mut transition = Transition::new(conn, follower.caller, after);
        (transition.handovers, transition.converted) = (&follower.handovers, &converted);
        let refusals: Vec<String> = transition.run(pass).await?.iter().map(ToString::to_string).collect();
        if refusals.is_empty() {
            return Ok(());
        }
        let message = format!(
            "The sync is refused in tenant `{}`, and nothing was changed.\n{}\n\
             Correct these records, or settle them with a `defaultValue` or a migration",
            follower.caller.tenant.name,
            refusals.join("\n")
        );
        Err(Error::new(ErrorCode::ValidationFailed, message))
    }
}

/// Adds one entry for each changed object to the tenant's audit log.
fn audit(conn: &Conn, caller: &Caller, entries: &[&Entry]) {
    for object in entries.iter().map(|entry| entry.object.as_deref()).collect::<BTreeSet<_>>() {
        let own = entries.iter().filter(|entry| entry.object.as_deref() == object);
        let after =
            serde_json::json!({ "changes": own.map(|entry| entry.message.as_str()).collect::<Json>() });
        let key = object.unwrap_or_default();
        let event =
            Event { subject: Subject::Schema, key, before: Some(serde_json::json!({})), after: Some(after) };
        changes::log_event(conn, caller.tenant.id, None, caller.now, &event);
    }
}
