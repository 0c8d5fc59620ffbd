//! What follows from writing user records, which are also the actors.

use crate::error::Result;
use crate::metadata::{Object, Role};
use crate::records::Session;
use crate::store::write::Change;
use crate::store::{Channel, access};
use crate::value::{FieldId, ObjectId};

impl Session {
    pub(super) async fn follow_users(&self, object: &Object, changes: &[Change<'_>]) -> Result<()> {
        if object.id != ObjectId::USER {
            return Ok(());
        }
        let tenant = self.caller.tenant.id;
        let mut signs_in_differently = false;
        for change in changes {
            match change {
                Change::Create(user) if user.get(FieldId::USER_KIND).as_text() == Some("agent") => {
                    access::assignments::add(&self.conn, tenant, user.id, Role::AGENT_DEFAULT).await?;
                }
                Change::Create(_) => {}
                Change::Update { .. } => signs_in_differently |= change.touches(FieldId::USER_ACTIVE),
                Change::Delete(_) => signs_in_differently = true,
            }
        }
        if signs_in_differently {
            access::guard(&self.conn, tenant).await?;
            self.progress().changed_access = true;
            let database = self.database.clone();
            self.after_commit(move || database.notify(Channel::Access, Some(tenant)));
        }
        Ok(())
    }
}
