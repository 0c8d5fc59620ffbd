//! Saving and deleting a tenant's list views.

use super::author::Author;
use super::input::{check_size, read, summary};
use crate::access::Caller;
use crate::catalog::Catalog;
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{ListView, Object, ViewDef};
use crate::records::Session;
use crate::store::changes::Subject;
use crate::value::{Json, ObjectId};

const MAX_VIEWS_PER_OBJECT: usize = 500;

impl Catalog {
    /// Adds a view, or replaces the one of its name. Returns the caller as it is with the view.
    pub async fn save_view(
        &self,
        session: &Session,
        object: &str,
        input: &Json,
    ) -> Result<(Caller, ObjectId)> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let author = Author::new(&caller)?;
        let object = author.object(object)?;
        let mut def: ViewDef = read(input)?;
        check_size(&def)?;
        def.creator = match object.view_named(&def.name) {
            Some(view) => managed(&author, object, view)?.creator,
            None if object.views.len() < MAX_VIEWS_PER_OBJECT => caller.user,
            None => {
                let message = format!("An object may have up to {MAX_VIEWS_PER_OBJECT} views");
                return Err(Error::new(ErrorCode::LimitExceeded, message));
            }
        };
        author.vet_view(object, &def)?;
        let (key, after) = (format!("{}.{}", object.name, def.name), summary(&def)?);
        let before = match edit.own.extensions.view_mut(object.id, &def.name) {
            Some(saved) => Some(summary(&std::mem::replace(saved, def))?),
            None => {
                edit.own.extensions.addition(object.id).views.push(def);
                None
            }
        };
        let caller = edit.apply().await?;
        session.audit(Subject::View, &key, before, Some(after));
        Ok((caller, object.id))
    }

    /// Returns its name.
    pub async fn delete_view(&self, session: &Session, object: &str, name: &str) -> Result<String> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let author = Author::new(&caller)?;
        let object = author.object(object)?;
        let view = object.view_named(name).filter(|view| author.sees_view(object, view));
        let view =
            view.ok_or_else(|| Error::not_found(format!("`{}` has no view `{name:.100}`", object.name)))?;
        managed(&author, object, view)?;
        let before = edit.own.extensions.view_mut(object.id, name).map(|def| summary(def)).transpose()?;
        edit.own.extensions.remove_view(object.id, name);
        edit.apply().await?;
        session.audit(Subject::View, &format!("{}.{}", object.name, view.name), before, None);
        Ok(view.name.clone())
    }
}

fn managed<'a>(author: &Author<'_>, object: &Object, view: &'a ListView) -> Result<&'a ListView> {
    author.require_managing(
        &format!("The view `{}.{}`", object.name, view.name),
        view.system,
        view.creator,
    )?;
    Ok(view)
}
