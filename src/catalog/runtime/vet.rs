//! Checks that a definition names only what its author can read, and gives them no power that they lack.

use std::sync::Arc;

use super::author::Author;
use crate::access::{Rule, fields_that_decide};
use crate::error::{Error, Result};
use crate::formula::{self, Context, Masked, Site};
use crate::metadata::{
    Action, Capability, Field, FieldDef, FieldKind, Object, ObjectDef, OnDelete, SummaryDef, ViewDef,
};
use crate::settings::Limits;
use crate::value::{FieldId, ObjectId};

impl Author<'_> {
    /// Checks all that a field's definition names or implies, as far as it differs from `before`.
    pub fn vet_field(
        &self,
        object: ObjectId,
        def: &mut FieldDef,
        before: &FieldDef,
        limits: &Limits,
    ) -> Result<()> {
        for name in def.reference_to.iter().filter(|name| !before.reference_to.contains(name)) {
            self.object(name).map_err(as_input)?;
        }
        if let Some(source) = def.formula.as_ref().filter(|_| def.formula != before.formula) {
            let checked = formula::limit_depth(source, limits.value_depth).and_then(|()| {
                self.masked(object, Context::Formula, |site| formula::check(source, site, None).map(drop))
            });
            checked.map_err(|error| error.at(format_args!("The formula of `{}`", def.name)))?;
        }
        if let Some(summary) =
            def.summary_operations.as_mut().filter(|it| Some(&**it) != before.summary_operations.as_ref())
        {
            self.vet_summary(object, summary).map_err(as_input)?;
        }
        if object == ObjectId::USER && def.required && def.default_value.is_none() {
            return Err(Error::bad_input(
                "A required attribute of `user` needs a default, since signing in can create a user",
            ));
        }
        // A cascade deletes with full rights, so it must be one that its author could carry out.
        let deletes_all = || *self.caller.shape.rows(object, Action::Delete) == Rule::Always;
        let owns = || self.caller.registry().find(object).is_none_or(|object| self.made(object.creator));
        let reaches_further =
            !cascades(before) || def.reference_to != before.reference_to || fills_differently(def, before);
        if cascades(def) && reaches_further && !(owns() || deletes_all()) {
            return Err(Error::forbidden(
                "A lookup that cascades needs the right to delete every record of its object",
            ));
        }
        Ok(())
    }

    /// Refuses a change by which the author would learn hidden values, or decide who may do what.
    pub fn vet_change(
        &self,
        object: ObjectId,
        field: FieldId,
        def: &FieldDef,
        before: &FieldDef,
    ) -> Result<()> {
        let shape = &self.caller.shape;
        if shape.has(Capability::ManageAccess) {
            return Ok(());
        }
        // Whether stored records fit is an answer about their values, and a few dozen answers spell one out.
        let tests_values = def.pattern.is_some() && def.pattern != before.pattern
            || def.min.is_some() && def.min != before.min
            || def.max.is_some() && def.max != before.max;
        let reads_all = *shape.rows(object, Action::Read) == Rule::Always
            && *shape.cells(object, field, Action::Read) == Rule::Always;
        if tests_values && !reads_all {
            return Err(Error::forbidden(format!(
                "A new pattern, min or max for `{}` needs the right to read it in every record",
                before.name
            )));
        }
        if fills_differently(def, before) && fields_that_decide(self.registry).contains(&(object, field)) {
            return Err(Error::forbidden(format!(
                "Access depends on `{}`; changing how it gets its values needs the manageAccess capability",
                before.name
            )));
        }
        Ok(())
    }

    /// Checks the attributes that an object's label expression and features name.
    pub fn vet_object(&self, object: &Object, def: &ObjectDef) -> Result<()> {
        let title = def.label_expression.iter().flat_map(|title| title.split("{{").skip(1));
        let title = title.filter_map(|part| part.split(['|', '}']).next());
        for name in title.chain(def.features.duplicate_fields.iter().map(String::as_str)) {
            self.attribute(object, name.trim()).map_err(as_input)?;
        }
        Ok(())
    }

    pub fn vet_view(&self, object: &Object, view: &ViewDef) -> Result<()> {
        for filter in &view.filters {
            let check = |site: Site<'_>| {
                formula::filter(site, &filter.field, &filter.operator, &filter.value).map(drop)
            };
            self.masked(object.id, Context::View, check)?;
        }
        for path in view.columns.iter().chain(view.sort.iter().map(|key| &key.field)) {
            let mut holder = Some(object);
            for name in path.split('.') {
                let Some(object) = holder else { break };
                let lookup = self.attribute(object, name).map_err(as_input)?.lookup.as_ref();
                let target = lookup.and_then(|lookup| self.registry.find(*lookup.targets.first()?));
                if path.contains('.') && target.is_some_and(|target| !self.sees(target.id, None)) {
                    return Err(Error::bad_input(format!("`{path}` cannot be followed")));
                }
                holder = target.map(AsRef::as_ref);
            }
        }
        Ok(())
    }

    /// Also writes out the foreign key, so that a lookup added later leaves no doubt about it.
    fn vet_summary(&self, parent: ObjectId, summary: &mut SummaryDef) -> Result<()> {
        let child = self.object(&summary.object)?;
        for name in summary.field.iter().chain(&summary.foreign_key) {
            self.attribute(child, name)?;
        }
        if summary.foreign_key.is_none() {
            let points_here =
                |field: &Field| field.lookup.as_ref().is_some_and(|it| it.targets.contains(&parent));
            let is_key = |field: &&Arc<Field>| {
                !field.id.is_built_in() && points_here(field) && self.sees(child.id, Some(field.id))
            };
            let keys: Vec<_> = child.fields.values().filter(is_key).collect();
            let [key] = keys.as_slice() else {
                let message = format!(
                    "`{}` has {} lookups to this object; name one as `foreignKey`",
                    child.name,
                    keys.len()
                );
                return Err(Error::bad_input(message));
            };
            summary.foreign_key = Some(key.name.clone());
        }
        Ok(())
    }

    fn masked(
        &self,
        object: ObjectId,
        context: Context<'_>,
        check: impl FnOnce(Site<'_>) -> Result<(), formula::Problem>,
    ) -> Result<()> {
        let scope = Masked { scope: self.registry, visible: &|object, field| self.sees(object, field) };
        check(Site { scope: &scope, object, context })
            .map_err(|problem| Error::bad_input(problem.to_string()))
    }
}

fn cascades(def: &FieldDef) -> bool {
    let by_default = def.cascade_delete || def.kind == Some(FieldKind::MasterDetail);
    def.is_lookup() && def.on_delete.map_or(by_default, |rule| rule == OnDelete::Cascade)
}

/// Whether the two differ in how records come by their values.
fn fills_differently(def: &FieldDef, before: &FieldDef) -> bool {
    def.formula != before.formula
        || def.summary_operations != before.summary_operations
        || def.default_value != before.default_value
        || (def.required, def.readonly) != (before.required, before.readonly)
}

/// A missing name inside a definition is a fault of the input, not a missing subject.
fn as_input(error: Error) -> Error {
    Error::bad_input(error.message())
}
