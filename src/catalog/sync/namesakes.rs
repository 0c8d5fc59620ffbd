//! Moves what a tenant has named out of the way of what is now declared, to `<name>_custom`.

use super::follow::Follower;
use crate::catalog::references::Fate;
use crate::formula::Named;
use crate::store::sync_log::Kind;
use crate::value::{FieldId, ObjectId, loose};

impl Follower<'_> {
    /// Renames the objects, roles and views that have exactly the name of a declared one.
    pub(super) fn rename_namesakes(&mut self) {
        let declared = &self.plan.next.registry;
        for def in self.own.extensions.objects.clone() {
            if let Some(id) =
                def.id.filter(|id| declared.object_named(&def.name).is_some_and(|it| it.id != *id))
            {
                self.rename_object(id);
            }
        }
        let mut roles = std::mem::take(&mut self.own.extensions.roles);
        let names: Vec<String> = roles.iter().map(|role| loose(&role.name)).collect();
        for role in roles.iter_mut().filter(|role| declared.role_named(&role.name).is_some()) {
            let name = custom(&role.name, |name| {
                declared.role_named(name).is_some() || names.contains(&loose(name))
            });
            self.note(Kind::Renamed, "", format!("renamed the tenant's role `{}` to `{name}`", role.name));
            self.renamed_roles.push((std::mem::replace(&mut role.name, name.clone()), name));
        }
        roles.sort_by(|a, b| a.name.cmp(&b.name));
        self.own.extensions.roles = roles;

        let mut additions = std::mem::take(&mut self.own.extensions.additions);
        for addition in &mut additions {
            let Some(object) = declared.find(addition.object).filter(|object| object.system) else {
                continue;
            };
            let names: Vec<String> = addition.views.iter().map(|view| loose(&view.name)).collect();
            for view in addition.views.iter_mut().filter(|view| object.view_named(&view.name).is_some()) {
                let name = custom(&view.name, |name| {
                    object.view_named(name).is_some() || names.contains(&loose(name))
                });
                self.note(
                    Kind::Renamed,
                    &object.name,
                    format!("renamed the tenant's view `{}` to `{name}`", view.name),
                );
                view.name = name;
            }
        }
        self.own.extensions.additions = additions;
    }

    pub(super) fn rename_object(&mut self, id: ObjectId) -> bool {
        let registries = [self.caller.registry(), &self.plan.next.registry];
        let Some(def) = self.own.extensions.object_mut(id) else { return false };
        let name = custom(&def.name, |name| registries.iter().any(|it| it.object_named(name).is_some()));
        let old = std::mem::replace(&mut def.name, name.clone());
        (def.graphql_name, def.plural_name) = (None, None);
        self.note(Kind::Renamed, &old, format!("renamed the tenant's own object to `{name}`"));
        self.fates.push((Named::Object(id), Fate::Renamed(name)));
        true
    }

    pub(super) fn rename_field(&mut self, object: ObjectId, id: FieldId) -> bool {
        let objects =
            [self.caller.registry(), &self.plan.next.registry].map(|registry| registry.find(object));
        let Some(def) = self.own.extensions.field_mut(object, id) else { return false };
        let name =
            custom(&def.name, |name| objects.iter().flatten().any(|it| it.field_named(name).is_some()));
        let old = std::mem::replace(&mut def.name, name.clone());
        def.graphql_name = None;
        self.note(
            Kind::Renamed,
            &self.object_name(Some(object)),
            format!("renamed the tenant's `{old}` to `{name}`"),
        );
        self.fates.push((Named::Field(object, self.old_id(object, id)), Fate::Renamed(name)));
        true
    }

    pub(super) fn old_id(&self, object: ObjectId, id: FieldId) -> FieldId {
        self.handovers
            .iter()
            .find(|it| it.object == object && it.to == id)
            .map_or(id, |handover| handover.from)
    }

    pub(super) fn object_name(&self, id: Option<ObjectId>) -> String {
        id.and_then(|id| self.caller.registry().find(id))
            .map(|object| object.name.clone())
            .unwrap_or_default()
    }
}

fn custom(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..usize::MAX).map(|number| format!("{name}_custom_{number}"));
    [format!("{name}_custom")].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}
