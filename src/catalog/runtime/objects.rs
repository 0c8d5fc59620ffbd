//! Creating, changing and deleting a tenant's objects.

use super::author::Author;
use super::input::{check_size, patched, read, summary};
use crate::access::Caller;
use crate::catalog::Catalog;
use crate::catalog::edit::Edit;
use crate::catalog::references::{Fate, User, respell};
use crate::error::{Error, Result};
use crate::formula::Named;
use crate::metadata::{FieldDef, Object, ObjectDef};
use crate::records::Session;
use crate::store::changes::Subject;
use crate::value::{Json, ObjectId};

impl Catalog {
    /// Returns the caller as it is with the object, and the object's id.
    pub async fn create_object(&self, session: &Session, input: &Json) -> Result<(Caller, ObjectId)> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let author = Author::new(&caller)?;
        let limit = session.settings.limits.runtime_objects;
        if edit.own.extensions.objects.len() >= limit {
            return Err(Error::limit("runtime_objects", format!("A tenant may add up to {limit} objects")));
        }
        let mut def: ObjectDef = read(input)?;
        let (id, fields) = (ObjectId(edit.own.next_id()), std::mem::take(&mut def.fields));
        (def.id, def.creator) = (Some(id), caller.user);
        check_size(&def)?;
        edit.check_attribute_count(fields.len())?;
        edit.own.extensions.objects.push(def);
        edit.furnish(&author, id, fields)?;
        let def = edit.object(id)?;
        let (name, after) = (def.name.clone(), outline(def)?);
        let caller = edit.apply().await?;
        session.audit(Subject::Object, &name, None, Some(after));
        Ok((caller, id))
    }

    /// An absent key leaves its setting alone, and null clears it.
    pub async fn update_object(
        &self,
        session: &Session,
        name: &str,
        patch: &Json,
    ) -> Result<(Caller, ObjectId)> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let author = Author::new(&caller)?;
        let object = managed(&author, name)?;
        let before = edit.object(object.id)?.clone();
        let name = patched(&before, patch)?.name;
        if name != before.name {
            let named = Named::Object(object.id);
            edit.refuse_if_declared_use(&format!("The name of `{}`", object.name), object.id, &|it| {
                *it == named
            })?;
            respell(&mut edit.own.extensions, caller.registry(), &[(named, Fate::Renamed(name.clone()))]);
        }
        let def = edit.object(object.id)?;
        *def = patched(def, patch)?;
        if let Some(features) = patch.get("features").filter(|features| features.is_object()) {
            def.features = patched(&before.features, features)?;
        }
        let after = outline(def)?;
        check_size(&after)?;
        if def.label_expression != before.label_expression || def.features != before.features {
            author.vet_object(object, def)?;
        }
        let caller = edit.apply().await?;
        session.audit(Subject::Object, &name, Some(outline(&before)?), Some(after));
        Ok((caller, object.id))
    }

    /// Deletes its records too.
    pub async fn delete_object(&self, session: &Session, name: &str) -> Result<ObjectId> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let object = managed(&Author::new(&caller)?, name)?;
        let (id, what) = (object.id, format!("The object `{}`", object.name));
        let is_subject =
            |named: &Named| matches!(named, Named::Object(it) | Named::Field(it, _) if *it == id);
        edit.refuse_if_used(&what, &is_subject, &|user| match user {
            User::Attribute(owner, _) | User::Object(owner) | User::Layout(owner) | User::View(owner, _) => {
                *owner == id
            }
            User::Role(_) => false,
        })?;
        edit.refuse_if_declared_use(&what, id, &is_subject)?;
        let before = outline(edit.object(id)?)?;
        edit.own.extensions.remove_object(id);
        edit.apply().await?;
        session.audit(Subject::Object, &object.name, Some(before), None);
        Ok(id)
    }
}

impl Edit<'_> {
    fn object(&mut self, id: ObjectId) -> Result<&mut ObjectDef> {
        self.own
            .extensions
            .object_mut(id)
            .ok_or_else(|| Error::internal("a runtime object has no definition"))
    }

    /// Gives a new object its attributes. They may name each other, so each is vetted once those it needs are
    /// in.
    fn furnish(&mut self, author: &Author<'_>, id: ObjectId, fields: Vec<FieldDef>) -> Result<()> {
        let mut waiting = Vec::new();
        for def in fields {
            waiting.push(self.new_attribute(def)?.1);
        }
        while !waiting.is_empty() {
            let draft = self.before.declared.with(&self.own.extensions);
            let draft = draft.map_err(|problems| Error::bad_input(problems.summary()))?.registry;
            let (count, mut faults) = (waiting.len(), Vec::new());
            for mut def in std::mem::take(&mut waiting) {
                let limits = &self.session.settings.limits;
                match author.drafting(&draft).vet_field(id, &mut def, &FieldDef::default(), limits) {
                    Ok(()) => self.object(id)?.fields.push(def),
                    Err(fault) => {
                        faults.push(fault);
                        waiting.push(def);
                    }
                }
            }
            if let Some(fault) = faults.into_iter().next().filter(|_| waiting.len() == count) {
                return Err(fault);
            }
        }
        self.object(id)?.fields.sort_by_key(|def| def.id);
        Ok(())
    }
}

fn managed<'a>(author: &Author<'a>, name: &str) -> Result<&'a Object> {
    let object = author.object(name)?;
    author.require_managing(&format!("The object `{}`", object.name), object.system, object.creator)?;
    Ok(object)
}

/// What the audit log shows of an object: its attributes by name alone.
fn outline(def: &ObjectDef) -> Result<Json> {
    let mut outline = summary(&ObjectDef { fields: Vec::new(), list_views: Vec::new(), ..def.clone() })?;
    if let Some(keys) = outline.as_object_mut() {
        keys.insert("attributes".to_owned(), def.fields.iter().map(|field| field.name.as_str()).collect());
    }
    Ok(outline)
}
