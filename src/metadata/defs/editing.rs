//! Finding and changing a tenant's definitions by id, wherever in its extensions they are.

use super::{Addition, Extensions, FieldDef, ObjectDef, OptionDef, ViewDef};
use crate::metadata::FieldKind;
use crate::value::{FieldId, ObjectId, loose};

impl Extensions {
    pub fn object_mut(&mut self, id: ObjectId) -> Option<&mut ObjectDef> {
        self.objects.iter_mut().find(|object| object.id == Some(id))
    }

    /// What the tenant has added to an object, which is nothing at first.
    pub fn addition(&mut self, object: ObjectId) -> &mut Addition {
        match self.additions.iter().position(|addition| addition.object == object) {
            Some(index) => &mut self.additions[index],
            None => self.additions.push_mut(Addition::new(object)),
        }
    }

    /// Every field of the tenant's, with its object.
    pub fn fields(&self) -> impl Iterator<Item = (ObjectId, &FieldDef)> {
        let own = self.objects.iter().filter_map(|object| Some((object.id?, &object.fields)));
        let lists = own.chain(self.additions.iter().map(|addition| (addition.object, &addition.fields)));
        lists.flat_map(|(object, fields)| fields.iter().map(move |field| (object, field)))
    }

    pub fn fields_mut(&mut self) -> impl Iterator<Item = (ObjectId, &mut FieldDef)> {
        self.lists().flat_map(|(object, fields, _)| fields.iter_mut().map(move |field| (object, field)))
    }

    pub fn field(&self, object: ObjectId, id: FieldId) -> Option<&FieldDef> {
        self.fields().find(|(owner, field)| *owner == object && field.id == Some(id)).map(|(_, field)| field)
    }

    pub fn field_mut(&mut self, object: ObjectId, id: FieldId) -> Option<&mut FieldDef> {
        self.fields_mut()
            .find(|(owner, field)| *owner == object && field.id == Some(id))
            .map(|(_, field)| field)
    }

    pub fn view_mut(&mut self, object: ObjectId, name: &str) -> Option<&mut ViewDef> {
        let views = self.lists().filter(|(owner, ..)| *owner == object).flat_map(|(.., views)| views);
        views.into_iter().find(|view| loose(&view.name) == loose(name))
    }

    pub fn remove_object(&mut self, id: ObjectId) {
        self.objects.retain(|object| object.id != Some(id));
        self.additions.retain(|addition| addition.object != id);
    }

    pub fn remove_field(&mut self, object: ObjectId, id: FieldId) {
        for (_, fields, _) in self.lists().filter(|(owner, ..)| *owner == object) {
            fields.retain(|field| field.id != Some(id));
        }
        self.drop_empty_additions();
    }

    pub fn remove_view(&mut self, object: ObjectId, name: &str) {
        for (.., views) in self.lists().filter(|(owner, ..)| *owner == object) {
            views.retain(|view| loose(&view.name) != loose(name));
        }
        self.drop_empty_additions();
    }

    /// Lets a tenant that has undone its changes share a registry with those that made none.
    fn drop_empty_additions(&mut self) {
        self.additions.retain(|addition| *addition != Addition::new(addition.object));
    }

    fn lists(&mut self) -> impl Iterator<Item = (ObjectId, &mut Vec<FieldDef>, &mut Vec<ViewDef>)> {
        let own =
            self.objects.iter_mut().filter_map(|def| Some((def.id?, &mut def.fields, &mut def.list_views)));
        own.chain(self.additions.iter_mut().map(|added| (added.object, &mut added.fields, &mut added.views)))
    }
}

impl FieldDef {
    /// Gives each option the id and GraphQL name that it had in `earlier`, where its id or its value finds
    /// it.
    pub fn inherit_options(&mut self, earlier: &Self) {
        let claimed: Vec<Option<String>> = self.options.iter().map(|option| option.id.clone()).collect();
        for option in &mut self.options {
            let mut known = earlier.options.iter();
            let known = match &option.id {
                Some(_) => known.find(|known| known.id == option.id),
                None => known.find(|known| {
                    !claimed.contains(&known.id) && loose(&known.value) == loose(&option.value)
                }),
            };
            if let Some(known) = known {
                option.id.clone_from(&known.id);
                option.graphql_name = option.graphql_name.take().or_else(|| known.graphql_name.clone());
            }
        }
        // A new option must not take the id, and with it the records, of one that is being removed.
        let is_removed = |known: &&OptionDef| self.options.iter().all(|option| option.id != known.id);
        let removed: Vec<_> = earlier.options.iter().filter(is_removed).cloned().collect();
        let kept = self.options.len();
        self.options.extend(removed);
        self.name_options();
        self.options.truncate(kept);
    }

    /// A demoted attribute keeps its column only while it needs no index: a column's serve every tenant.
    pub fn leave_unindexed_column(&mut self) {
        if self.unique || self.indexed || self.is_lookup() || self.kind == Some(FieldKind::Autonumber) {
            self.column = None;
        }
    }
}
