//! Giving roles to users and taking them away. Checking that the caller may is left to the resolvers.

use serde_json::json;

use super::Identity;
use crate::error::{Error, Result};
use crate::metadata::Registry;
use crate::records::Session;
use crate::store::access::{self, assignments};
use crate::store::changes::Subject;
use crate::value::{RecordId, excerpt, loose, suggestion};

impl Identity {
    /// A role that the user has already is left as it is.
    pub async fn assign_role(&self, session: &Session, user: RecordId, role: &str) -> Result<()> {
        let role = role_name(session.caller.registry(), role)?;
        let before = self.roles_to_change(session, user).await?;
        if !before.iter().any(|held| held == role) {
            assignments::add(&session.conn, session.caller.tenant.id, user, role).await?;
            audit(session, user, &before).await?;
        }
        Ok(())
    }

    /// Also takes away a role that is no longer declared.
    pub async fn revoke_role(&self, session: &Session, user: RecordId, role: &str) -> Result<()> {
        let (conn, tenant) = (&session.conn, session.caller.tenant.id);
        let before = self.roles_to_change(session, user).await?;
        let Some(held) = before.iter().find(|held| loose(held) == loose(role)) else {
            return role_name(session.caller.registry(), role).map(drop);
        };
        assignments::remove(conn, tenant, user, held).await?;
        if held == access::OWNER && access::owners(conn, tenant).await?.unwrap_or(0) == 0 {
            return Err(access::last_owner());
        }
        audit(session, user, &before).await
    }

    /// Takes a role's name from all who hold it, so that a later role of that name starts with nobody.
    pub async fn clear_role(&self, session: &Session, role: &str) -> Result<()> {
        self.access_changed(session);
        assignments::clear(&session.conn, session.caller.tenant.id, role).await
    }

    pub async fn rename_role(&self, session: &Session, from: &str, to: &str) -> Result<()> {
        self.access_changed(session);
        assignments::rename(&session.conn, session.caller.tenant.id, from, to).await
    }

    async fn roles_to_change(&self, session: &Session, user: RecordId) -> Result<Vec<String>> {
        self.require_user(session, user).await?;
        self.access_changed(session);
        assignments::of(&session.conn, session.caller.tenant.id, user).await
    }
}

/// The name of the role that a person means by `name`.
pub(crate) fn role_name<'r>(registry: &'r Registry, name: &str) -> Result<&'r str> {
    registry.role_named(name).map(|role| role.name.as_str()).ok_or_else(|| {
        let known = registry.roles().iter().map(|role| role.name.as_str());
        let hint = suggestion(name, known);
        Error::not_found(format!("There is no role {}{hint}", excerpt(&name.into()))).of_unknown_name()
    })
}

async fn audit(session: &Session, user: RecordId, before: &[String]) -> Result<()> {
    let after = assignments::of(&session.conn, session.caller.tenant.id, user).await?;
    let (before, after) = (json!({ "roles": before }), json!({ "roles": after }));
    session.audit(Subject::RoleAssignment, &user.to_string(), Some(before), Some(after));
    Ok(())
}
