//! Relations: the declared ones, and then the reverse of each lookup that none of those names.

use std::sync::Arc;

use super::Draft;
use crate::metadata::claims::Space;
use crate::metadata::naming::{self, camel, capitalized, humanized, snake, stem};
use crate::metadata::{
    Field, FieldDef, Object, ObjectDef, Origin, Relation, RelationKind, RelationshipDef, RelationshipKind,
};
use crate::value::{ObjectId, same_name};

pub(super) fn resolve(
    draft: &mut Draft,
    objects: &[(ObjectId, &ObjectDef)],
    fields: &[(ObjectId, &[FieldDef], Option<&ObjectDef>)],
) {
    for (id, object) in objects {
        for def in &object.relationships {
            let about = format!("relationship `{}.{}`", object.name, def.name);
            if let Some(relation) = declared(draft, *id, def, &about) {
                add(draft, *id, relation, &about, &def.origin);
            }
        }
    }
    for (object, defs, _) in fields {
        for def in defs.iter().filter(|def| def.is_lookup()) {
            reverse(draft, *object, def);
        }
    }
}

fn add(draft: &mut Draft, object: ObjectId, relation: Relation, about: &str, origin: &Origin) {
    if draft.claim(about, origin, [(Space::Member(object), relation.graphql_name.clone())])
        && let Some(object) = draft.object_mut(object)
    {
        object.relations.push(Arc::new(relation));
    }
}

fn declared(draft: &mut Draft, object: ObjectId, def: &RelationshipDef, about: &str) -> Option<Relation> {
    if let Some(fault) = naming::fault(&def.name) {
        draft.problems.error(&def.origin, format!("{about} has an invalid name: {fault}"));
        return None;
    }
    let target = draft.find_object(&def.object, about, &def.origin.key("object|relatedObject"))?;
    let written = def.foreign_key.as_deref();
    let (key, kind) = match def.kind {
        RelationshipKind::HasMany => {
            (foreign_key(draft, &target, object, written, about, &def.origin)?, RelationKind::HasMany)
        }
        RelationshipKind::HasOne => {
            (foreign_key(draft, &target, object, written, about, &def.origin)?, RelationKind::HasOne)
        }
        RelationshipKind::ManyToMany => many_to_many(draft, object, target.id, def, about)?,
        RelationshipKind::BelongsTo => {
            // It only names a lookup, which has been done.
            let own = draft.object(object)?;
            foreign_key(draft, &own, target.id, Some(&def.lookup_name()), about, &def.origin);
            return None;
        }
    };
    Some(Relation {
        name: def.name.clone(),
        graphql_name: camel(&def.name),
        label: def.label.clone().unwrap_or_else(|| humanized(&def.name)),
        target: target.id,
        foreign_key: key.id,
        kind,
    })
}

fn many_to_many(
    draft: &mut Draft,
    object: ObjectId,
    target: ObjectId,
    def: &RelationshipDef,
    about: &str,
) -> Option<(Arc<Field>, RelationKind)> {
    let Some(through) = &def.through else {
        draft
            .problems
            .warning(&def.origin, format!("{about} has no junction"))
            .hint("name its object under `through`");
        return None;
    };
    let junction = draft.find_object(through, about, &def.origin.key("through"))?;
    let key = foreign_key(draft, &junction, object, def.foreign_key.as_deref(), about, &def.origin)?;
    let others: Vec<_> = lookups_to(&junction, target).filter(|other| other.id != key.id).collect();
    let target_key = only(draft, &junction, target, &others, about, &def.origin)?.id;
    Some((key, RelationKind::ManyToMany { junction: junction.id, target_key }))
}

/// The lookup of `child` that points at `parent`: the one `written`, or else the only one. Warns if there is none.
pub(super) fn foreign_key(
    draft: &mut Draft,
    child: &Object,
    parent: ObjectId,
    written: Option<&str>,
    about: &str,
    origin: &Origin,
) -> Option<Arc<Field>> {
    let Some(name) = written else {
        return only(draft, child, parent, &lookups_to(child, parent).collect::<Vec<_>>(), about, origin);
    };
    let origin = origin.key("foreignKey");
    let field = draft.find_field(child, name, about, &origin)?;
    if !points_at(&field, parent) {
        let parent = &draft.registry.find(parent)?.name;
        draft
            .problems
            .warning(&origin, format!("{about} needs `{}.{name}` to be a lookup to `{parent}`", child.name));
        return None;
    }
    Some(field)
}

fn points_at(field: &Field, target: ObjectId) -> bool {
    field.lookup.as_ref().is_some_and(|lookup| lookup.targets.contains(&target))
}

/// A lookup that a tenant adds to a declared object never makes a declared relation ambiguous.
fn lookups_to(child: &Object, parent: ObjectId) -> impl Iterator<Item = &Arc<Field>> {
    let candidates = move || {
        child.fields.values().filter(move |field| !field.id.is_built_in() && points_at(field, parent))
    };
    let has_declared = candidates().any(|field| field.system);
    candidates().filter(move |field| field.system || !has_declared)
}

fn only(
    draft: &mut Draft,
    child: &Object,
    parent: ObjectId,
    found: &[&Arc<Field>],
    about: &str,
    origin: &Origin,
) -> Option<Arc<Field>> {
    let (child, parent) = (&child.name, &draft.registry.find(parent)?.name);
    match found {
        [only] => return Some(Arc::clone(only)),
        [] => draft.problems.warning(origin, format!("{about} needs a lookup from `{child}` to `{parent}`")),
        _ => draft
            .problems
            .warning(origin, format!("{about} could use more than one lookup from `{child}` to `{parent}`"))
            .hint("choose one with `foreignKey`"),
    };
    None
}

fn reverse(draft: &mut Draft, object: ObjectId, def: &FieldDef) -> Option<()> {
    let child = draft.registry.find(object)?;
    let field = child.fields.get(&def.id?)?.clone();
    let lookup = field.lookup.as_ref()?;
    let (plural, plural_label) = (camel(&child.names.plural_ty), child.plural_label.clone());
    let about = format!("the reverse of lookup `{}.{}`", child.name, field.name);
    for target in &lookup.targets {
        let parent = draft.registry.find(*target)?;
        let is_this = |relation: &Arc<Relation>| {
            relation.target == object
                && relation.foreign_key == field.id
                && !matches!(relation.kind, RelationKind::ManyToMany { .. })
        };
        if parent.relations.iter().any(is_this) {
            continue;
        }
        let (graphql_name, label) = if same_name(stem(&field.name), &parent.name) {
            (plural.clone(), plural_label.clone())
        } else {
            (
                format!("{plural}By{}", capitalized(&lookup.graphql_name)),
                format!("{plural_label} ({})", field.label),
            )
        };
        let name = snake(&graphql_name);
        let relation = Relation {
            name,
            graphql_name,
            label,
            target: object,
            foreign_key: field.id,
            kind: RelationKind::HasMany,
        };
        add(draft, *target, relation, &about, &def.origin);
    }
    Some(())
}
