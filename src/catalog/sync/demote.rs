//! Hands what is no longer declared to a tenant, and takes back what is declared again.

use super::plan::Plan;
use crate::metadata::{Action, Extensions, FieldDef, FieldKind, Grant, ObjectDef, OnDelete, Registry, Role};
use crate::value::{FieldId, ObjectId};

pub(super) fn demote(plan: &Plan, extensions: &mut Extensions) {
    let Some(previous) = &plan.previous else { return };
    let (before, after) = (&previous.registry, &plan.next.registry);
    keep_from_new_roles(extensions, before, after);
    for (id, field) in &plan.changes.demoted {
        let objects = &previous.document.definitions.objects;
        let Some(def) = objects.iter().find(|object| object.id == Some(*id)) else { continue };
        let demoted = |def: &FieldDef| {
            let mut def = FieldDef {
                system: false,
                hidden_from: hidden_from(before, after, *id, def.id),
                ..def.clone()
            };
            def.readonly_for = def.id.map(|field| readonly_for(before, *id, field)).unwrap_or_default();
            def.leave_unindexed_column();
            def
        };
        if field.is_none() {
            extensions.objects.push(ObjectDef {
                system: false,
                hidden_from: hidden_from(before, after, *id, None),
                fields: def.fields.iter().map(demoted).collect(),
                triggers: Vec::new(),
                migrations: Vec::new(),
                ..def.clone()
            });
        } else if let Some(def) = def.fields.iter().find(|def| def.id == *field) {
            extensions.addition(*id).fields.push(optional(demoted(def)));
        }
    }
}

/// Turns the tenant's copy of an object that is declared again into additions to it.
pub(super) fn promote(plan: &Plan, extensions: &mut Extensions) {
    let declared =
        |def: &mut ObjectDef| def.id.and_then(|id| plan.next.registry.find(id)).is_some_and(|it| it.system);
    for def in extensions.objects.extract_if(.., declared).collect::<Vec<_>>() {
        let Some(id) = def.id else { continue };
        extensions.addition(id).fields.extend(def.fields.into_iter().map(optional));
    }
}

/// The application no longer supplies the attribute, so its creates would fail if it were still required.
fn optional(def: FieldDef) -> FieldDef {
    match def.kind {
        Some(FieldKind::MasterDetail) => FieldDef {
            kind: Some(FieldKind::Lookup),
            on_delete: Some(OnDelete::Cascade),
            required: false,
            ..def
        },
        _ => FieldDef { required: false, ..def },
    }
}

/// The files can no longer hide what they do not declare, so the roles that must not read it are noted on it.
fn hidden_from(before: &Registry, after: &Registry, object: ObjectId, field: Option<FieldId>) -> Vec<String> {
    let could_read = |role: &Role| {
        let reading = || {
            role.grants.iter().filter(|grant| grant.object == object && grant.actions.contains(&Action::Read))
        };
        let covers = |grant: &Grant| field.is_none_or(|field| grant.readable.contains(&field));
        reading().any(|grant| grant.condition.is_none() && covers(grant))
            || reading().next().is_some() && reading().all(|grant| covers(grant))
    };
    let barred = after
        .roles()
        .iter()
        .filter(|role| !before.role_named(&role.name).is_some_and(|role| could_read(role)));
    barred.map(|role| role.name.clone()).collect()
}

/// The roles that had a grant to write the object which left the field out.
fn readonly_for(before: &Registry, object: ObjectId, field: FieldId) -> Vec<String> {
    let is_writable = before.find(object).and_then(|it| it.fields.get(&field)).is_some_and(|it| !it.readonly);
    let writes =
        |grant: &Grant| grant.actions.contains(&Action::Create) || grant.actions.contains(&Action::Update);
    let leaves_out =
        |grant: &Grant| grant.object == object && writes(grant) && !grant.writable.contains(&field);
    let barred =
        before.roles().iter().filter(|role| is_writable && role.grants.iter().any(|it| leaves_out(it)));
    barred.map(|role| role.name.clone()).collect()
}

/// A role that is declared after a demotion could not read the attribute before it, either.
fn keep_from_new_roles(extensions: &mut Extensions, before: &Registry, after: &Registry) {
    let new = || {
        after
            .roles()
            .iter()
            .filter(|role| before.role_named(&role.name).is_none())
            .map(|role| role.name.clone())
    };
    let extend = |barred: &mut Vec<String>| {
        if !barred.is_empty() {
            barred.extend(new());
        }
    };
    extensions.objects.iter_mut().for_each(|object| extend(&mut object.hidden_from));
    extensions.fields_mut().for_each(|(_, field)| extend(&mut field.hidden_from));
}
