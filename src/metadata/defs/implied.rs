//! Writes out what definitions only imply, so that sync and resolution meet one form.

use serde_json::json;

use super::{Definitions, FieldDef, ObjectDef, OptionDef, RelationshipDef, RelationshipKind};
use crate::metadata::naming::{snake, stem};
use crate::metadata::{FieldKind, Problems, built_in_named};
use crate::value::{FieldId, ObjectId, same_name};

impl Definitions {
    pub(in crate::metadata) fn complete(&mut self, problems: &mut Problems) {
        match self.objects.iter_mut().find(|object| same_name(&object.name, "user")) {
            Some(user) => user.become_user(),
            None => {
                let description = Some("A person or an agent who can call the API.".to_owned());
                self.objects.push_mut(ObjectDef { description, ..ObjectDef::default() }).become_user();
            }
        }
        let names: Vec<String> = self.objects.iter().map(|object| object.name.clone()).collect();
        for object in &mut self.objects {
            object.take_built_in_labels();
            object.add_implied_lookups(&names);
        }
        for view in std::mem::take(&mut self.views) {
            let wanted = view.object.as_deref().unwrap_or_default();
            match self.objects.iter_mut().find(|object| same_name(&object.name, wanted)) {
                Some(object) => object.list_views.push(view),
                None => {
                    let message = format!("view `{}` is of `{wanted}`, which is not an object", view.name);
                    problems
                        .warning(&view.origin.key("object|objectName"), message)
                        .hint("name a declared object under `object`")
                        .suggest(wanted, names.iter().map(String::as_str));
                }
            }
        }
    }
}

impl ObjectDef {
    /// Declaring one of a user's built-in fields only gives it a label.
    fn become_user(&mut self) {
        let mut fields = user_fields();
        for declared in std::mem::take(&mut self.fields) {
            let is_it = |field: &&mut FieldDef| field.id.is_some() && field.answers_to(&declared.name);
            match fields.iter_mut().find(is_it) {
                Some(built_in) => built_in.label = declared.label,
                None => fields.push(declared),
            }
        }
        *self = Self {
            name: "user".to_owned(),
            id: Some(ObjectId::USER),
            table: Some("users".to_owned()),
            runtime: false,
            graphql_name: None,
            plural_name: None,
            fields,
            ..std::mem::take(self)
        };
        self.features.searchable.get_or_insert(false);
    }

    fn take_built_in_labels(&mut self) {
        self.fields.retain(|field| {
            let Some(built_in) = built_in_named(&field.name) else { return true };
            self.built_in_labels.extend(field.label.clone().map(|label| (built_in.name.to_owned(), label)));
            false
        });
    }

    fn add_implied_lookups(&mut self, objects: &[String]) {
        for relationship in self.relationships.iter().filter(|r| r.kind == RelationshipKind::BelongsTo) {
            let name = relationship.lookup_name();
            let target = &relationship.object;
            let exists = same_name(target, "users") || objects.iter().any(|name| same_name(name, target));
            if exists && built_in_named(&name).is_none() && !self.fields.iter().any(|f| f.answers_to(&name)) {
                self.fields.push(FieldDef {
                    name,
                    kind: Some(FieldKind::Lookup),
                    label: relationship.label.clone(),
                    reference_to: vec![target.clone()],
                    origin: relationship.origin.clone(),
                    ..FieldDef::default()
                });
            }
        }
    }
}

impl RelationshipDef {
    /// The lookup that a `belongsTo` stands for.
    pub(in crate::metadata) fn lookup_name(&self) -> String {
        self.foreign_key.clone().unwrap_or_else(|| format!("{}_id", snake(&self.name)))
    }
}

impl FieldDef {
    pub(in crate::metadata) fn answers_to(&self, name: &str) -> bool {
        same_name(&self.name, name) || self.is_lookup() && same_name(stem(&self.name), stem(name))
    }
}

fn user_fields() -> Vec<FieldDef> {
    let field = |id, name: &str, kind| FieldDef {
        id: Some(id),
        name: name.to_owned(),
        kind: Some(kind),
        ..FieldDef::default()
    };
    let option = |value: &str| OptionDef { value: value.to_owned(), ..OptionDef::default() };
    vec![
        FieldDef { searchable: true, ..field(FieldId::USER_NAME, "name", FieldKind::Text) },
        FieldDef { unique: true, searchable: true, ..field(FieldId::USER_EMAIL, "email", FieldKind::Email) },
        FieldDef {
            required: true,
            options: vec![option("user"), option("agent")],
            default_value: Some(json!("user")),
            ..field(FieldId::USER_KIND, "kind", FieldKind::Select)
        },
        FieldDef {
            required: true,
            default_value: Some(json!(true)),
            ..field(FieldId::USER_ACTIVE, "active", FieldKind::Boolean)
        },
        FieldDef {
            reference_to: vec!["user".to_owned()],
            ..field(FieldId::USER_MANAGER, "manager_id", FieldKind::Lookup)
        },
        FieldDef {
            formula: Some("manager_id.email".to_owned()),
            ..field(FieldId::USER_MANAGER_EMAIL, "manager_email", FieldKind::Email)
        },
    ]
}
