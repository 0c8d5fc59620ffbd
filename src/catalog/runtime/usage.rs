//! Refuses to delete what something else uses, and lists what does.

use serde_json::json;

use super::author::Author;
use crate::catalog::edit::Edit;
use crate::catalog::references::{User, visit};
use crate::error::{Error, ErrorCode, Result};
use crate::formula::Named;
use crate::metadata::{Capability, Extensions};
use crate::value::{Json, ObjectId};

impl Edit<'_> {
    /// `is_subject` picks the names that would go, and `goes_too` the definitions that would go with them.
    pub(super) fn refuse_if_used(
        &self,
        what: &str,
        is_subject: &dyn Fn(&Named) -> bool,
        goes_too: &dyn Fn(&User) -> bool,
    ) -> Result<()> {
        let mut users = self.users(self.own.extensions.clone(), is_subject);
        users.retain(|user| !goes_too(user) && !matches!(user, User::Layout(_)));
        self.refuse(what, &users)
    }

    /// The application's files may name a `runtime: true` object and its fields, and they cannot be
    /// rewritten.
    pub(super) fn refuse_if_declared_use(
        &self,
        what: &str,
        object: ObjectId,
        is_subject: &dyn Fn(&Named) -> bool,
    ) -> Result<()> {
        let declared = &self.before.declared;
        if declared.registry.find(object).is_none_or(|object| object.system) {
            return Ok(());
        }
        let definitions = &declared.document.definitions;
        let objects = definitions.objects.iter().filter(|def| !def.runtime).cloned().collect();
        let declared = Extensions { objects, roles: definitions.roles.clone(), additions: Vec::new() };
        self.refuse(what, &self.users(declared, is_subject))
    }

    fn users(&self, mut extensions: Extensions, is_subject: &dyn Fn(&Named) -> bool) -> Vec<User> {
        let mut users = Vec::new();
        visit(&mut extensions, self.caller.registry(), &mut |user, named| {
            if is_subject(named) && !users.contains(user) {
                users.push(user.clone());
            }
            None
        });
        users
    }

    fn refuse(&self, what: &str, users: &[User]) -> Result<()> {
        if users.is_empty() {
            return Ok(());
        }
        let author = Author::new(&self.caller)?;
        let users: Vec<_> = users.iter().map(|user| self.describe(&author, user)).collect();
        let phrases: Vec<String> = users
            .iter()
            .map(|(kind, name)| {
                name.as_ref()
                    .map_or_else(|| format!("a hidden {kind}"), |name| format!("the {kind} `{name}`"))
            })
            .collect();
        let list: Json = users.iter().map(|(kind, name)| json!({ "kind": kind, "name": name })).collect();
        Err(Error::new(ErrorCode::InUse, format!("{what} is used by {}", phrases.join(", ")))
            .with("usedBy", list))
    }

    /// Its kind, and its name if the author may know it.
    fn describe(&self, author: &Author<'_>, user: &User) -> (&'static str, Option<String>) {
        let object = |id: &ObjectId| author.registry.find(*id).filter(|_| author.sees(*id, None));
        match user {
            User::Attribute(owner, id) => {
                let field = object(owner)
                    .filter(|_| author.sees(*owner, Some(*id)))
                    .and_then(|it| Some((it, it.fields.get(id)?)));
                ("attribute", field.map(|(object, field)| format!("{}.{}", object.name, field.name)))
            }
            User::Object(id) | User::Layout(id) => ("object", object(id).map(|object| object.name.clone())),
            User::View(id, name) => {
                let known = object(id)
                    .filter(|it| it.view_named(name).is_some_and(|view| author.sees_view(it, view)));
                ("view", known.map(|object| format!("{}.{name}", object.name)))
            }
            User::Role(name) => {
                let known = author.manages_all() || self.caller.shape.has(Capability::ManageAccess);
                ("role", known.then(|| name.clone()))
            }
        }
    }
}
