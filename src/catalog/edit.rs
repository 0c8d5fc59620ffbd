//! The one way in which a tenant's own metadata changes at run time.

use std::sync::Arc;

use super::cache::Metadata;
use super::load::Snapshot;
use super::reconcile::{Pass, Transition};
use super::{Catalog, Change};
use crate::access::{Caller, Tenant};
use crate::error::{Error, Result};
use crate::metadata::{Extensions, Problem};
use crate::records::Session;
use crate::store::documents::{self, Own};
use crate::store::{Column, Conn, select, tenants};
use crate::value::RecordId;

/// A change in the making. Nothing happens until it is applied.
pub(super) struct Edit<'a> {
    catalog: &'a Catalog,
    pub session: &'a Session,
    /// The session's caller, with what the transaction has changed so far.
    pub caller: Caller,
    pub before: Snapshot,
    pub own: Own,
}

impl Catalog {
    /// Changes the tenant's own metadata in a transaction begun with `Intent::Metadata`, and returns the
    /// session's caller as it is with the change. It neither checks capabilities nor audits.
    pub async fn edit(
        &self,
        session: &Session,
        change: impl FnOnce(&mut Extensions) -> Result<()> + Send,
    ) -> Result<Caller> {
        let mut edit = self.begin_edit(session).await?;
        change(&mut edit.own.extensions)?;
        edit.apply().await
    }

    /// The session's caller, with what its transaction has changed so far.
    pub async fn caller_within(&self, session: &Session) -> Result<Caller> {
        Ok(self.begin_edit(session).await?.caller)
    }

    pub(super) async fn begin_edit<'a>(&'a self, session: &'a Session) -> Result<Edit<'a>> {
        let before = self.snapshot(&session.conn, session.caller.tenant.id).await?;
        let caller = rebase(&session.caller, before.tenant.clone(), &before.metadata);
        Ok(Edit { catalog: self, session, caller, own: before.own.clone(), before })
    }
}

impl Edit<'_> {
    /// Checks the change, brings the stored records into line with it and stores it; or does none of that.
    pub async fn apply(mut self) -> Result<Caller> {
        let (catalog, conn, before) = (self.catalog, &self.session.conn, &self.before);
        self.own.extensions.roles.sort_by(|a, b| a.name.cmp(&b.name));
        if self.own == before.own {
            return Ok(self.caller);
        }
        let after = catalog.metadata(&before.declared, &self.own.extensions).await?;
        // A warning leaves something out, which is no answer to a request for it.
        let is_new =
            |warning: &&Problem| before.metadata.warnings.iter().all(|old| old.message != warning.message);
        if let Some(warning) = after.warnings.iter().find(is_new) {
            return Err(Error::bad_input(warning.summary()));
        }
        catalog.prove(&after).await?;

        let id = before.tenant.id;
        let savepoint = conn.savepoint();
        let store = async {
            let transition = Transition::new(conn, &self.caller, &after.registry);
            transition.refuse_type_changes()?;
            if let Some(refusal) = transition.run(Pass::Apply).await?.first() {
                return Err(refusal.for_caller(&self.caller));
            }
            try_formulas(conn, &self.caller, &after).await?;
            documents::save_own(conn, id, &before.own, &self.own).await?;
            tenants::bump(conn, id).await?;
            tenants::find(conn, id).await?.ok_or_else(|| Error::internal("a tenant is missing"))
        };
        match store.await {
            Ok(tenant) => {
                savepoint.release();
                let catalog = catalog.clone();
                self.session.after_commit(move || catalog.announce(Change::Metadata(id)));
                Ok(rebase(&self.caller, Arc::new(tenant), &after))
            }
            Err(error) => savepoint.rollback().await.and(Err(error)),
        }
    }
}

/// `_values` reads all of an object's fields in one statement, so a formula that made that too large would fail
/// the queries of clients that never heard of it.
async fn try_formulas(conn: &Conn, before: &Caller, after: &Metadata) -> Result<()> {
    let reader = Caller { shape: after.system(), ..before.clone() };
    for object in after.registry.objects() {
        let was = |id| before.registry().find(object.id)?.fields.get(id)?.formula();
        if object.fields.iter().any(|(id, field)| field.formula() != was(id)) {
            let columns: Vec<Column> = object.fields.keys().copied().map(Column::Field).collect();
            let tried = async {
                conn.query(select::by_ids(conn.dialect(), &reader, object, &columns, &[RecordId::NONE])?)
                    .await
            };
            tried.await.map_err(|error| error.at("With this change, records could not be read"))?;
        }
    }
    Ok(())
}

fn rebase(caller: &Caller, tenant: Arc<Tenant>, metadata: &Metadata) -> Caller {
    let shape = if caller.shape.is_system() { metadata.system() } else { metadata.shape(&caller.roles) };
    Caller { tenant, shape, ..caller.clone() }
}
