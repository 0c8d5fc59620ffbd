//! Every place where a tenant's metadata names an object, a field or an option. One walk over them serves
//! both to follow a rename and to tell what is in use.

use crate::formula::{self, Context, Named, Site};
use crate::metadata::{
    Extensions, Field, FieldDef, Object, ObjectDef, PermissionDef, Registry, RelationshipKind, ViewDef,
};
use crate::value::{FieldId, Json, ObjectId, Type};

/// What has become of something that is named.
#[derive(Clone)]
pub(super) enum Fate {
    Renamed(String),
    /// Lists lose the name. Anything else is left as it is, and no longer resolves.
    Gone,
}

/// The definition in which a name stands.
#[derive(Clone, PartialEq)]
pub(super) enum User {
    Attribute(ObjectId, FieldId),
    /// Its label expression, a rule, an index or a relationship.
    Object(ObjectId),
    Layout(ObjectId),
    View(ObjectId, String),
    Role(String),
}

pub(super) type Meet<'a> = dyn FnMut(&User, &Named) -> Option<Fate> + 'a;

/// Shows `meet` each name as `registry` understands it, and respells it as `meet` says.
pub(super) fn visit(extensions: &mut Extensions, registry: &Registry, meet: &mut Meet<'_>) {
    let mut walk = Walk { registry, meet, user: User::Role(String::new()) };
    for def in &mut extensions.objects {
        if let Some(object) = def.id.and_then(|id| registry.find(id)) {
            walk.object(object, def);
        }
    }
    for addition in &mut extensions.additions {
        if let Some(object) = registry.find(addition.object) {
            walk.contents(object, &mut addition.fields, &mut addition.views);
        }
    }
    for role in &mut extensions.roles {
        walk.user = User::Role(role.name.clone());
        role.permissions.iter_mut().for_each(|permission| walk.permission(permission));
    }
}

/// Applies a list of fates.
pub(super) fn respell(extensions: &mut Extensions, registry: &Registry, fates: &[(Named, Fate)]) {
    if !fates.is_empty() {
        let fate =
            |named: &Named| fates.iter().rfind(|(subject, _)| subject == named).map(|(_, fate)| fate.clone());
        visit(extensions, registry, &mut |_, named| fate(named));
    }
}

pub(super) fn option_of(field: &Field, id: &str) -> Option<Named> {
    Some(Named::Option { choices: field.ty.choices()?.graphql_name.clone(), id: id.to_owned() })
}

struct Walk<'a, 'm> {
    registry: &'a Registry,
    meet: &'a mut Meet<'m>,
    user: User,
}

impl<'a> Walk<'a, '_> {
    fn object(&mut self, object: &'a Object, def: &mut ObjectDef) {
        self.contents(object, &mut def.fields, &mut def.list_views);
        self.user = User::Layout(object.id);
        for section in def.page_layouts.iter_mut().flat_map(|layout| &mut layout.sections) {
            self.paths(object, &mut section.fields);
        }
        self.user = User::Object(object.id);
        def.label_expression.take_if(|title| !self.title(object, title));
        def.indexes.retain_mut(|index| index.fields.iter_mut().all(|name| self.path(object, name)));
        self.paths(object, &mut def.duplicate_fields);
        self.paths(object, &mut def.features.duplicate_fields);
        for rule in &mut def.validation_rules {
            rule.field.take_if(|name| !self.path(object, name));
            for source in rule.formula.iter_mut().chain(&mut rule.expression) {
                self.expression(object, source, Context::Rule);
            }
        }
        def.relationships.retain_mut(|relationship| {
            let holder =
                self.registry.object_named(relationship.through.as_ref().unwrap_or(&relationship.object));
            let holder = match relationship.kind {
                RelationshipKind::BelongsTo => Some(object),
                _ => holder.map(AsRef::as_ref),
            };
            holder.zip(relationship.foreign_key.as_mut()).is_none_or(|(holder, key)| self.path(holder, key))
                && relationship.through.iter_mut().all(|name| self.object_name(name))
                && self.object_name(&mut relationship.object)
        });
    }

    fn contents(&mut self, object: &'a Object, fields: &mut [FieldDef], views: &mut [ViewDef]) {
        for def in fields {
            self.user = User::Attribute(object.id, def.id.unwrap_or(FieldId::ID));
            self.field(object, def);
        }
        for view in views {
            self.user = User::View(object.id, view.name.clone());
            self.view(object, view);
        }
    }

    fn field(&mut self, object: &'a Object, def: &mut FieldDef) {
        def.reference_to.retain_mut(|name| self.object_name(name));
        if let Some(source) = &mut def.formula {
            self.expression(object, source, Context::Formula);
        }
        if let Some(summary) = &mut def.summary_operations {
            if let Some(child) = self.registry.object_named(&summary.object) {
                for name in summary.field.iter_mut().chain(&mut summary.foreign_key) {
                    self.path(child, name);
                }
            }
            self.object_name(&mut summary.object);
        }
        if let Some((field, default)) =
            def.id.and_then(|id| object.fields.get(&id)).zip(def.default_value.as_mut())
        {
            self.options(field, default);
        }
    }

    fn view(&mut self, object: &'a Object, view: &mut ViewDef) {
        view.object = None;
        self.paths(object, &mut view.columns);
        view.sort.retain_mut(|key| self.path(object, &mut key.field));
        view.sort_by.take_if(|name| !self.path(object, name));
        for filter in &mut view.filters {
            if let Some((_, field)) = self.follow(object, &filter.field).pop() {
                self.options(field, &mut filter.value);
            }
            self.path(object, &mut filter.field);
        }
    }

    fn permission(&mut self, permission: &mut PermissionDef) {
        let objects: Vec<&Object> = match permission.object.trim() {
            "*" => self.registry.objects().map(AsRef::as_ref).collect(),
            name => self.registry.object_named(name).map(AsRef::as_ref).into_iter().collect(),
        };
        let lists = [&mut permission.hidden_fields, &mut permission.readonly_fields];
        for list in lists.into_iter().chain(&mut permission.fields) {
            // Under a wildcard, one name stands for a field of each object that has it.
            let mut respelt = Vec::new();
            for name in list.iter() {
                let having = objects.iter().filter(|object| object.field_named(name).is_some());
                for (object, mut name) in having.map(|object| (object, name.clone())) {
                    if self.path(object, &mut name) && !respelt.contains(&name) {
                        respelt.push(name);
                    }
                }
            }
            *list = respelt;
        }
        if let Some((object, source)) = objects.first().zip(permission.condition.as_mut()) {
            self.expression(object, source, Context::Role);
        }
        if !self.object_name(&mut permission.object) {
            // Another object may be given the name, and must not be given the grant with it.
            permission.object.clear();
        }
    }

    /// Respells one name, and tells whether what it names is still there.
    fn name(&mut self, named: &Named, name: &mut String) -> bool {
        match (self.meet)(&self.user, named) {
            Some(Fate::Renamed(new)) => *name = new,
            Some(Fate::Gone) => return false,
            None => {}
        }
        true
    }

    fn object_name(&mut self, name: &mut String) -> bool {
        self.registry.object_named(name).is_none_or(|object| self.name(&Named::Object(object.id), name))
    }

    /// The fields along a path such as `account.industry`, as far as they exist.
    fn follow(&self, object: &'a Object, path: &str) -> Vec<(ObjectId, &'a Field)> {
        let mut current = Some(object);
        let step = |name: &str| {
            let (object, field) = current.and_then(|object| Some((object.id, object.field_named(name)?)))?;
            let target =
                field.lookup.as_ref().and_then(|lookup| self.registry.find(*lookup.targets.first()?));
            current = target.map(AsRef::as_ref);
            Some((object, field.as_ref()))
        };
        path.split('.').map_while(step).collect()
    }

    fn path(&mut self, object: &'a Object, path: &mut String) -> bool {
        let mut names: Vec<String> = path.split('.').map(str::to_owned).collect();
        let mut intact = true;
        for (name, (object, field)) in names.iter_mut().zip(self.follow(object, path)) {
            intact &= self.name(&Named::Field(object, field.id), name);
        }
        *path = names.join(".");
        intact
    }

    fn paths(&mut self, object: &'a Object, paths: &mut Vec<String>) {
        paths.retain_mut(|path| self.path(object, path));
    }

    fn title(&mut self, object: &'a Object, title: &mut String) -> bool {
        let mut intact = true;
        let mut parts: Vec<String> = title.split("{{").map(str::to_owned).collect();
        for part in parts.iter_mut().skip(1) {
            let written = part.split(['|', '}']).next().unwrap_or_default().trim().to_owned();
            let mut name = written.clone();
            intact &= self.path(object, &mut name);
            *part = part.replacen(&written, &name, 1);
        }
        *title = parts.join("{{");
        intact
    }

    /// The options in a default or in a filter's value.
    fn options(&mut self, field: &Field, value: &mut Json) {
        let (Type::Select(choices) | Type::MultiSelect(choices)) = &field.ty else { return };
        let values = match value {
            Json::Array(items) => items.as_mut_slice(),
            value => std::slice::from_mut(value),
        };
        for value in values {
            if let Json::String(text) = value
                && let Some(named) = choices.find(text).and_then(|option| option_of(field, &option.id))
            {
                self.name(&named, text);
            }
        }
    }

    fn expression(&mut self, object: &Object, source: &mut String, context: Context<'_>) {
        let site = Site { scope: self.registry, object: object.id, context };
        if let Ok(checked) = formula::check(source, site, None) {
            *source = checked.respelled(source, &mut |named| match (self.meet)(&self.user, named)? {
                Fate::Renamed(name) => Some(name),
                Fate::Gone => None,
            });
        }
    }
}
