//! Adding, changing, ordering and deleting a tenant's attributes and their options.

use super::author::Author;
use super::input::{check_size, patched, read, summary};
use crate::access::Caller;
use crate::catalog::Catalog;
use crate::catalog::edit::Edit;
use crate::catalog::references::{Fate, User, option_of, respell};
use crate::error::{Error, ErrorCode, Result};
use crate::formula::Named;
use crate::metadata::{Field, FieldDef, Object};
use crate::records::Session;
use crate::store::changes::Subject;
use crate::value::{FieldId, Json, ObjectId};

impl Catalog {
    /// Returns the caller as it is with the attribute, and the attribute's ids.
    pub async fn add_attribute(
        &self,
        session: &Session,
        object: &str,
        input: &Json,
    ) -> Result<(Caller, ObjectId, FieldId)> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let author = Author::new(&caller)?;
        let object = author.object(object)?;
        edit.check_attribute_count(
            edit.own.extensions.fields().filter(|(id, _)| *id == object.id).count() + 1,
        )?;
        let (id, mut def) = edit.new_attribute(read(input)?)?;
        author.vet_field(object.id, &mut def, &FieldDef::default(), &session.settings.limits)?;
        let (key, after) = (key(object, &def.name), summary(&def)?);
        edit.own.extensions.addition(object.id).fields.push(def);
        let caller = edit.apply().await?;
        session.audit(Subject::Attribute, &key, None, Some(after));
        Ok((caller, object.id, id))
    }

    /// An absent key leaves its setting alone, and null clears it.
    pub async fn update_attribute(
        &self,
        session: &Session,
        object: &str,
        name: &str,
        patch: &Json,
    ) -> Result<(Caller, ObjectId, FieldId)> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let author = Author::new(&caller)?;
        let object = author.object(object)?;
        let field = managed(&author, object, name)?;
        let before = edit.attribute(object, field)?.clone();
        let mut def = patch_attribute(&before, patch)?;
        author.vet_field(object.id, &mut def, &before, &session.settings.limits)?;
        author.vet_change(object.id, field.id, &def, &before)?;
        edit.follow_names(object, field, &before, &def)?;
        if patch.get("defaultValue").is_none() {
            // It follows a renamed option.
            def.default_value = edit.attribute(object, field)?.default_value.clone();
        }
        def.leave_unindexed_column();
        let (key, after) = (key(object, &def.name), summary(&def)?);
        *edit.attribute(object, field)? = def;
        let caller = edit.apply().await?;
        session.audit(Subject::Attribute, &key, Some(summary(&before)?), Some(after));
        Ok((caller, object.id, field.id))
    }

    /// Deletes its values too.
    pub async fn delete_attribute(
        &self,
        session: &Session,
        object: &str,
        name: &str,
    ) -> Result<(ObjectId, FieldId)> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let author = Author::new(&caller)?;
        let object = author.object(object)?;
        let field = managed(&author, object, name)?;
        let (key, named) = (key(object, &field.name), Named::Field(object.id, field.id));
        let what = format!("The attribute `{key}`");
        edit.refuse_if_used(&what, &|it| *it == named, &|user| {
            *user == User::Attribute(object.id, field.id)
        })?;
        edit.refuse_if_declared_use(&what, object.id, &|it| *it == named)?;
        let before = summary(edit.attribute(object, field)?)?;
        respell(&mut edit.own.extensions, caller.registry(), &[(named, Fate::Gone)]);
        edit.own.extensions.remove_field(object.id, field.id);
        edit.apply().await?;
        session.audit(Subject::Attribute, &key, Some(before), None);
        Ok((object.id, field.id))
    }

    /// Puts the named attributes first, in this order. The others keep theirs.
    pub async fn reorder_attributes(
        &self,
        session: &Session,
        object: &str,
        names: &[String],
    ) -> Result<(Caller, ObjectId)> {
        let mut edit = self.begin_edit(session).await?;
        let caller = edit.caller.clone();
        let author = Author::new(&caller)?;
        let object = author.object(object)?;
        let mut order = Vec::new();
        for name in names {
            let field = author.attribute(object, name)?;
            if !author.made(object.creator) {
                author.require_managing(
                    &format!("The place of `{}`", key(object, &field.name)),
                    false,
                    field.creator,
                )?;
            }
            if order.contains(&field.id) {
                return Err(Error::bad_input(format!("`{}` is named twice", field.name)));
            }
            order.push(field.id);
        }
        let chosen = &mut edit.own.extensions.addition(object.id).order;
        chosen.retain(|id| !order.contains(id) && object.fields.contains_key(id));
        chosen.splice(..0, order);
        let caller = edit.apply().await?;
        let (before, after) = (serde_json::json!({}), serde_json::json!({ "firstAttributes": names }));
        session.audit(Subject::Object, &object.name, Some(before), Some(after));
        Ok((caller, object.id))
    }
}

impl Edit<'_> {
    /// Makes a definition the caller's own.
    pub(super) fn new_attribute(&mut self, mut def: FieldDef) -> Result<(FieldId, FieldDef)> {
        check_size(&def)?;
        let id = FieldId(self.own.next_id());
        (def.id, def.creator) = (Some(id), self.caller.user);
        def.name_options();
        Ok((id, def))
    }

    pub(super) fn check_attribute_count(&self, count: usize) -> Result<()> {
        let limit = self.session.settings.limits.runtime_attributes;
        if count > limit {
            return Err(Error::limit(
                "runtime_attributes",
                format!("An object may have up to {limit} attributes added"),
            ));
        }
        Ok(())
    }

    fn attribute(&mut self, object: &Object, field: &Field) -> Result<&mut FieldDef> {
        let def = self.own.extensions.field_mut(object.id, field.id);
        def.ok_or_else(|| Error::internal("a runtime attribute has no definition"))
    }

    /// Rewrites what names the attribute or its options, and refuses to lose an option that something names.
    fn follow_names(
        &mut self,
        object: &Object,
        field: &Field,
        before: &FieldDef,
        after: &FieldDef,
    ) -> Result<()> {
        let (key, mut fates) = (key(object, &field.name), Vec::new());
        if after.name != before.name {
            let named = Named::Field(object.id, field.id);
            self.refuse_if_declared_use(&format!("The name of `{key}`"), object.id, &|it| *it == named)?;
            fates.push((named, Fate::Renamed(after.name.clone())));
        }
        for old in &before.options {
            let Some(named) = old.id.as_ref().and_then(|id| option_of(field, id)) else { continue };
            let (what, is_it) = (format!("The option `{}` of `{key}`", old.value), |it: &Named| *it == named);
            match after.options.iter().find(|option| option.id == old.id) {
                Some(option) if option.value == old.value => {}
                Some(option) => {
                    self.refuse_if_declared_use(&what, object.id, &is_it)?;
                    fates.push((named, Fate::Renamed(option.value.clone())));
                }
                None => {
                    self.refuse_if_declared_use(&what, object.id, &is_it)?;
                    self.refuse_if_used(&what, &is_it, &|user| {
                        *user == User::Attribute(object.id, field.id)
                    })?;
                }
            }
        }
        respell(&mut self.own.extensions, self.caller.registry(), &fates);
        Ok(())
    }
}

fn patch_attribute(before: &FieldDef, patch: &Json) -> Result<FieldDef> {
    let mut def = patched(before, patch)?;
    check_size(&def)?;
    if def.kind != before.kind || def.multiple != before.multiple {
        let message =
            "An attribute's type cannot be changed. Add another, copy the values, and delete this one";
        return Err(Error::new(ErrorCode::ChangeTypeNotSupported, message));
    }
    let Some(given) = patch.get("options").and_then(Json::as_array) else { return Ok(def) };
    let is_unknown = |id: &&String| before.options.iter().all(|option| option.id.as_ref() != Some(id));
    if let Some(id) = def.options.iter().filter_map(|option| option.id.as_ref()).find(is_unknown) {
        return Err(Error::bad_input(format!(
            "`{}` has no option with the id `{id}`; a new option needs none",
            before.name
        )));
    }
    def.inherit_options(before);
    for (option, patch) in def.options.iter_mut().zip(given) {
        if let Some(old) = before.options.iter().find(|old| old.id == option.id) {
            let merged = patched(old, patch)?;
            (option.label, option.color, option.retired, option.extra) =
                (merged.label, merged.color, merged.retired, merged.extra);
        }
    }
    Ok(def)
}

fn managed<'a>(author: &Author<'a>, object: &'a Object, name: &str) -> Result<&'a Field> {
    let field = author.attribute(object, name)?;
    author.require_managing(
        &format!("The attribute `{}`", key(object, &field.name)),
        field.system,
        field.creator,
    )?;
    Ok(field)
}

fn key(object: &Object, attribute: &str) -> String {
    format!("{}.{attribute}", object.name)
}
