//! Works out what a sync makes of one tenant's own metadata. Whatever the tenant has added, the sync goes on.

use std::sync::Arc;

use super::demote::{demote, promote};
use super::plan::Plan;
use crate::access::Caller;
use crate::catalog::reconcile::{Handover, Pass, Step, Transition, same_graphql_type};
use crate::catalog::references::{Fate, option_of};
use crate::error::Result;
use crate::formula::Named;
use crate::metadata::{Field, Grant, MigrationStep, Object, Registry, Resolved};
use crate::store::Conn;
use crate::store::documents::Own;
use crate::store::sync_log::{Entry, Kind};
use crate::value::{FieldId, loose};

pub(super) struct Follower<'a> {
    pub plan: &'a Plan,
    /// Has full rights, and the tenant's registry from before the sync.
    pub caller: &'a Caller,
    /// Until it is resolved, it names things as the old registry does.
    pub own: Own,
    pub fates: Vec<(Named, Fate)>,
    pub handovers: Vec<Handover>,
    pub renamed_roles: Vec<(String, String)>,
    pub entries: Vec<Entry>,
}

impl<'a> Follower<'a> {
    pub fn new(plan: &'a Plan, caller: &'a Caller, own: Own) -> Self {
        Self {
            plan,
            caller,
            own,
            fates: Vec::new(),
            handovers: Vec::new(),
            renamed_roles: Vec::new(),
            entries: Vec::new(),
        }
    }

    /// Only reads from `conn`, to see whether the tenant's attributes can be adopted.
    pub async fn follow(&mut self, conn: &Conn) -> Result<Resolved> {
        demote(self.plan, &mut self.own.extensions);
        promote(self.plan, &mut self.own.extensions);
        for (object, field) in &self.plan.changes.deleted {
            match field {
                Some(field) => self.own.extensions.remove_field(*object, *field),
                None => self.own.extensions.remove_object(*object),
            }
            let named = field.map_or(Named::Object(*object), |field| Named::Field(*object, field));
            self.fates.push((named, Fate::Gone));
        }
        let (before, after) = (self.caller.registry(), &self.plan.next.registry);
        for object in after.objects() {
            let Some(old) = before.find(object.id).filter(|_| object.system) else { continue };
            self.follow_names(old, object);
            for field in object.fields.values() {
                if old.fields.get(&field.id).is_none_or(|was| !was.system) {
                    self.adopt(conn, old, field).await?;
                }
            }
        }
        self.follow_mapped_options(before);
        self.resolve()
    }

    fn follow_names(&mut self, old: &Object, new: &Object) {
        if old.name != new.name {
            self.fates.push((Named::Object(old.id), Fate::Renamed(new.name.clone())));
        }
        for (was, field) in new.fields.values().filter_map(|field| Some((old.fields.get(&field.id)?, field)))
        {
            if was.name != field.name {
                self.fates.push((Named::Field(old.id, was.id), Fate::Renamed(field.name.clone())));
            }
            let Some((before, after)) = was.ty.choices().zip(field.ty.choices()) else { continue };
            for option in &after.options {
                if before.by_id(&option.id).is_some_and(|was| was.value != option.value) {
                    self.fates
                        .extend(option_of(was, &option.id).zip(Some(Fate::Renamed(option.value.clone()))));
                }
            }
        }
    }

    fn follow_mapped_options(&mut self, before: &Registry) {
        for conversion in &self.plan.changes.conversions {
            let Some(field) = before.find(conversion.object).and_then(|it| it.fields.get(&conversion.field))
            else {
                continue;
            };
            for option in field.ty.choices().iter().flat_map(|choices| &choices.options) {
                let value = conversion.transforms.iter().fold(option.value.as_str().into(), |value, it| {
                    match &it.step {
                        MigrationStep::MapOptions { map, .. } => super::cast::map_options(value, map),
                        _ => value,
                    }
                });
                if let Some(value) = value.as_str().filter(|value| *value != option.value) {
                    self.fates
                        .extend(option_of(field, &option.id).zip(Some(Fate::Renamed(value.to_owned()))));
                }
            }
        }
    }

    /// Lets a newly declared attribute take the place of the tenant's own, if that fits.
    async fn adopt(&mut self, conn: &Conn, old: &Object, declared: &Field) -> Result<()> {
        let is_own = |field: &&Arc<Field>| self.own.extensions.field(old.id, field.id).is_some();
        let namesake = || {
            old.field_named(&declared.name).filter(|field| {
                // One that is promoted under another name is spoken for.
                self.plan.next.registry.find(old.id).is_some_and(|new| !new.fields.contains_key(&field.id))
            })
        };
        let Some(own) = old.fields.get(&declared.id).or_else(namesake).filter(is_own) else { return Ok(()) };
        let handover = |to| Handover { object: old.id, from: own.id, to };
        if self.fits(conn, old, own, declared).await? {
            self.own.extensions.remove_field(old.id, own.id);
            self.fates.push((Named::Field(old.id, own.id), Fate::Renamed(declared.name.clone())));
            if own.id != declared.id {
                self.handovers.push(handover(declared.id));
                self.note(
                    Kind::Adopted,
                    &old.name,
                    format!("adopted the tenant's `{}`, with its data", own.name),
                );
            }
            return Ok(());
        }
        let mut id = own.id;
        if own.id == declared.id {
            id = FieldId(self.own.next_id());
            self.handovers.push(handover(id));
            self.fates.push((Named::Field(old.id, own.id), Fate::Renamed(own.name.clone())));
        }
        if let Some(def) = self.own.extensions.field_mut(old.id, own.id).filter(|_| id != own.id) {
            (def.id, def.column) = (Some(id), None);
        }
        if loose(&own.name) == loose(&declared.name) {
            self.rename_field(old.id, id);
        }
        Ok(())
    }

    async fn fits(&self, conn: &Conn, object: &Object, own: &Field, declared: &Field) -> Result<bool> {
        if own.formula().is_some() || declared.formula().is_some() {
            return Ok(own.id == declared.id);
        }
        // Only a promotion may open a demoted attribute to the roles that it was kept from.
        let reads = |grant: &Arc<Grant>| grant.object == object.id && grant.readable.contains(&declared.id);
        let mut barred = own.hidden_from.iter().filter_map(|name| self.plan.next.registry.role_named(name));
        let exposes = own.id != declared.id && barred.any(|role| role.grants.iter().any(reads));
        if exposes || !same_graphql_type(&own.ty, &declared.ty) {
            return Ok(false);
        }
        // Records without a value would break a requirement either way; that is for the sync to report.
        let relaxed = Field { required: false, ..declared.clone() };
        let transition = Transition::new(conn, self.caller, &self.plan.next.registry);
        let step = Step { object, from: Some(own), to: &relaxed };
        Ok(transition.settle(step, Pass::Check).await?.is_none()
            && !(declared.unique && transition.has_duplicates(object, own, declared).await?))
    }

    pub fn note(&mut self, kind: Kind, object: &str, message: String) {
        self.entries.push(Entry::new(kind, object, message).in_tenant(&self.caller.tenant));
    }
}
