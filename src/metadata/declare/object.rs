//! Builders of objects, with their relationships, rules and triggers.

use super::{FieldBuilder, LayoutBuilder, MigrationBuilder, ViewBuilder, owned, setters};
use crate::metadata::{IndexDef, ObjectDef, RelationshipDef, RelationshipKind, RuleDef, TriggerDef};

/// An object that still needs its [`label_expression`](Self::label_expression).
#[derive(Clone, Debug)]
#[must_use]
pub struct UntitledObject(ObjectDef);

/// An object, for [`GatewayBuilder::declare`](crate::GatewayBuilder::declare).
#[derive(Clone, Debug)]
#[must_use]
pub struct ObjectBuilder(pub(super) ObjectDef);

/// A business object. One named `user` adds to the built-in object.
pub fn object(name: &str, label: &str) -> UntitledObject {
    UntitledObject(ObjectDef { name: name.to_owned(), label: Some(label.to_owned()), ..ObjectDef::default() })
}

impl UntitledObject {
    /// A record's title, such as `{{ last_name | UPPER }} {{ first_name }}`.
    pub fn label_expression(self, expression: &str) -> ObjectBuilder {
        ObjectBuilder(ObjectDef { label_expression: Some(expression.to_owned()), ..self.0 })
    }
}

impl ObjectBuilder {
    setters! {
        /// The label of a list of its records.
        plural_label(&str) => plural_label;
        /// What its records are, for the schema's documentation.
        description(&str) => description;
        /// The name of an icon, for clients.
        icon(&str) => icon;
        /// Its place in navigation.
        order(i32) => order;
        /// Overrides the name of its GraphQL type.
        graphql_name(&str) => graphql_name;
        /// Overrides the plural from which its list field is named.
        plural_name(&str) => plural_name;
        /// Not protected: created once, then the tenant's to change.
        runtime() => runtime;
        /// Search across objects includes it.
        searchable() => features.searchable;
        /// Its records have `_history`.
        track_field_history() => features.track_field_history;
        /// Its records have `_notes`.
        enable_notes() => features.enable_notes;
        /// Its records have `_attachments`.
        enable_attachments() => features.enable_attachments;
        /// Its records have `_activities`.
        enable_activities() => features.enable_activities;
    }

    /// Its records have `_duplicates`, found by `fields`; with none, by email, phone and the title's fields.
    pub fn detect_duplicates(mut self, fields: &[&str]) -> Self {
        self.0.features.enable_duplicate_detection = true;
        self.0.duplicate_fields = owned(fields);
        self
    }

    /// Adds a field.
    pub fn attribute(mut self, field: FieldBuilder) -> Self {
        self.0.fields.push(field.0);
        self
    }

    /// Names a relation. A lookup has a reverse without one.
    pub fn relationship(mut self, relationship: RelationshipBuilder) -> Self {
        self.0.relationships.push(relationship.0);
        self
    }

    /// Adds an index over `fields`, in this order.
    pub fn index(self, fields: &[&str]) -> Self {
        self.with_index(fields, false)
    }

    /// No two records of a tenant have the same values in all of `fields`.
    pub fn unique_index(self, fields: &[&str]) -> Self {
        self.with_index(fields, true)
    }

    fn with_index(mut self, fields: &[&str], unique: bool) -> Self {
        self.0.indexes.push(IndexDef { fields: owned(fields), unique, ..IndexDef::default() });
        self
    }

    /// Adds a validation rule.
    pub fn rule(mut self, rule: RuleBuilder) -> Self {
        self.0.validation_rules.push(rule.0);
        self
    }

    /// Adds a list view.
    pub fn view(mut self, view: ViewBuilder) -> Self {
        self.0.list_views.push(view.0);
        self
    }

    /// Adds a page layout.
    pub fn layout(mut self, layout: LayoutBuilder) -> Self {
        self.0.page_layouts.push(layout.0);
        self
    }

    /// Runs `handler` on `events`, such as `beforeInsert` and `afterUpdate`.
    pub fn trigger(mut self, handler: &str, events: &[&str]) -> Self {
        let (name, handler) = (handler.to_owned(), Some(handler.to_owned()));
        self.0.triggers.push(TriggerDef { name, handler, event: owned(events), ..TriggerDef::default() });
        self
    }

    /// Adds a migration.
    pub fn migration(mut self, migration: MigrationBuilder) -> Self {
        self.0.migrations.push(migration.0);
        self
    }
}

/// A relationship, for [`ObjectBuilder::relationship`].
#[derive(Clone, Debug)]
#[must_use]
pub struct RelationshipBuilder(RelationshipDef);

fn relationship(kind: RelationshipKind, name: &str, object: &str) -> RelationshipDef {
    RelationshipDef { name: name.to_owned(), kind, object: object.to_owned(), ..RelationshipDef::default() }
}

/// The records of `object` whose lookup points here.
pub fn has_many(name: &str, object: &str) -> RelationshipBuilder {
    RelationshipBuilder(relationship(RelationshipKind::HasMany, name, object))
}

/// The one record of `object` whose lookup points here.
pub fn has_one(name: &str, object: &str) -> RelationshipBuilder {
    RelationshipBuilder(relationship(RelationshipKind::HasOne, name, object))
}

/// A lookup to `object`, which is created if it is not declared.
pub fn belongs_to(name: &str, object: &str) -> RelationshipBuilder {
    RelationshipBuilder(relationship(RelationshipKind::BelongsTo, name, object))
}

/// The records of `object` that the junction `through` joins to this one.
pub fn many_to_many(name: &str, object: &str, through: &str) -> RelationshipBuilder {
    let through = Some(through.to_owned());
    RelationshipBuilder(RelationshipDef {
        through,
        ..relationship(RelationshipKind::ManyToMany, name, object)
    })
}

impl RelationshipBuilder {
    setters! {
        /// The lookup that carries it, when more than one could.
        foreign_key(&str) => foreign_key;
        /// Its label.
        label(&str) => label;
    }
}

/// A validation rule, for [`ObjectBuilder::rule`]. Give it one of its two kinds of condition.
#[derive(Clone, Debug)]
#[must_use]
pub struct RuleBuilder(RuleDef);

/// A rule that refuses a write with `message`.
pub fn rule(name: &str, message: &str) -> RuleBuilder {
    RuleBuilder(RuleDef {
        name: name.to_owned(),
        error_message: Some(message.to_owned()),
        ..RuleDef::default()
    })
}

impl RuleBuilder {
    setters! {
        /// A record is refused when this is true.
        invalid_when(&str) => formula;
        /// A record is refused when this is false.
        valid_when(&str) => expression;
        /// The field beside which a form shows the message.
        field(&str) => field;
    }
}
