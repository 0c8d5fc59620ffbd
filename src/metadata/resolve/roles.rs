//! Roles: the built-in, the declared and the tenant's own, with their wildcards expanded into grants.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Draft, scope};
use crate::metadata::claims::Space;
use crate::metadata::naming::humanized;
use crate::metadata::{
    Action, ActionDef, Capability, Field, Grant, Object, PermissionDef, Problems, Registry, Role, RoleDef,
};
use crate::value::{FieldId, ObjectId, loose, same_name};

const EVERY_OBJECT: &str = "*";

/// With a `base`, declared roles keep its grants on the objects that are still shared with it.
pub(super) fn resolve(draft: &mut Draft, declared: &[RoleDef], own: &[RoleDef], base: Option<&Registry>) {
    for def in declared.iter().filter(|def| same_name(&def.name, Role::OWNER)) {
        draft
            .problems
            .error(&def.origin, "the role `owner` cannot be redefined")
            .hint("give this role another name");
    }
    let built_in = built_in();
    let redefinition = |def: &RoleDef| {
        declared.iter().find(|other| def.name != Role::OWNER && same_name(&other.name, &def.name))
    };
    for def in &built_in {
        match redefinition(def) {
            Some(other) => add(draft, &RoleDef { name: def.name.clone(), ..other.clone() }, true, base),
            None => add(draft, def, true, base),
        }
    }
    let is_handled = |def: &&RoleDef| {
        same_name(&def.name, Role::OWNER)
            || built_in.iter().filter_map(redefinition).any(|other| std::ptr::eq(other, *def))
    };
    for def in declared.iter().filter(|def| !is_handled(def)) {
        add(draft, def, true, base);
    }
    for def in own {
        add(draft, def, false, None);
    }
}

fn built_in() -> [RoleDef; 3] {
    use ActionDef::{Create, Delete, Read, Update};
    let permit = |object: &str, actions: &[ActionDef]| PermissionDef {
        object: object.to_owned(),
        actions: actions.to_vec(),
        ..PermissionDef::default()
    };
    let role = |name: &str, description: &str, permissions| RoleDef {
        name: name.to_owned(),
        description: Some(description.to_owned()),
        permissions,
        ..RoleDef::default()
    };
    let everything = vec![permit(EVERY_OBJECT, &[ActionDef::All]), permit("user", &[Create, Update, Delete])];
    [
        RoleDef {
            capabilities: Capability::ALL.to_vec(),
            ..role(Role::OWNER, "May do everything.", everything)
        },
        role(
            Role::MEMBER,
            "Reads, creates and updates records.",
            vec![permit(EVERY_OBJECT, &[Read, Create, Update])],
        ),
        role(Role::AGENT_DEFAULT, "May sign in, and nothing more.", Vec::new()),
    ]
}

fn add(draft: &mut Draft, def: &RoleDef, system: bool, base: Option<&Registry>) {
    let about = format!("role `{}`", def.name);
    let inherited = base.and_then(|base| Some((base, base.role_named(&def.name)?)));
    if inherited.is_none() {
        let is_valid = def.name.starts_with(char::is_alphabetic)
            && def.name.len() <= 128
            && def.name.chars().all(|c| c.is_alphanumeric() || "_- ".contains(c));
        if !is_valid {
            let problem = draft.problems.error(&def.origin, format!("`{}` cannot name a role", def.name));
            problem.hint("use a letter and then up to 127 letters, digits, underscores or hyphens");
        } else if !draft.claim(&about, &def.origin, [(Space::Role, loose(&def.name))]) {
            return;
        }
    }
    let registry = &draft.registry;
    let is_shared = |id: ObjectId| {
        let pair = inherited.and_then(|(base, _)| base.find(id).zip(registry.find(id)));
        pair.is_some_and(|(declared, own)| Arc::ptr_eq(declared, own))
    };
    let kept = inherited.iter().flat_map(|(_, role)| &role.grants).filter(|grant| is_shared(grant.object));
    let mut grants: Vec<_> = kept.cloned().collect();
    let mut found = Problems::default();
    for permission in &def.permissions {
        let objects = objects(registry, permission, &about, &mut found);
        let fresh = objects
            .into_iter()
            .filter(|object| !is_shared(object.id) && !is_hidden(&object.hidden_from, def));
        grants.extend(
            fresh
                .filter_map(|object| grant(registry, object, def, permission, &about, &mut found))
                .map(Arc::new),
        );
    }
    if inherited.is_none() || found.has_errors() {
        draft.problems.append(found);
    }
    draft.registry.roles.push(Arc::new(Role {
        name: def.name.clone(),
        label: def.label.clone().unwrap_or_else(|| humanized(&def.name)),
        description: def.description.clone(),
        system,
        capabilities: def.capabilities.iter().copied().collect(),
        grants,
        permissions: def.permissions.clone(),
    }));
}

fn is_hidden(from: &[String], role: &RoleDef) -> bool {
    from.iter().any(|name| same_name(name, &role.name)) && role.name != Role::OWNER
}

/// The objects that a permission covers. Reports every name in it that is missing.
fn objects<'a>(
    registry: &'a Registry,
    def: &PermissionDef,
    about: &str,
    problems: &mut Problems,
) -> Vec<&'a Arc<Object>> {
    let objects: Vec<_> = match def.object.trim() {
        EVERY_OBJECT => registry.objects().collect(),
        name => registry.object_named(name).into_iter().collect(),
    };
    if objects.is_empty() {
        problems
            .error(
                &def.origin.key("object"),
                format!("{about} names `{}`, which is not an object", def.object),
            )
            .suggest(&def.object, registry.objects().map(|object| object.name.as_str()));
        return objects;
    }
    if def.actions.is_empty() && !def.origin.has("actions") {
        let problem = problems.error(&def.origin, format!("{about} grants no action on `{}`", def.object));
        problem.hint("list some of read, create, update and delete under `actions`");
    }
    if def.actions.contains(&ActionDef::All)
        && matches!(objects.as_slice(), [only] if only.id == ObjectId::USER)
        && def.object.trim() != EVERY_OBJECT
    {
        problems
            .warning(
                &def.origin.key("actions"),
                format!("{about} may only read `user`, since `*` never gives writes on it"),
            )
            .hint("list the actions that it should have");
    }
    // Left blank by mistake, these would grant every row or field.
    for (key, is_absent) in [("where", def.condition.is_none()), ("fields", def.fields.is_none())] {
        if is_absent && def.origin.has(key) {
            problems
                .error(&def.origin, format!("{about} has an empty `{key}`"))
                .hint("fill it in, or remove the key");
        }
    }
    let allowed = def.fields.as_deref().unwrap_or_default();
    for (key, names) in
        [("fields", allowed), ("hiddenFields", &def.hidden_fields), ("readonlyFields", &def.readonly_fields)]
    {
        for (index, name) in names.iter().enumerate() {
            let mut found = objects.iter().filter_map(|object| object.field_named(name));
            let origin = || def.origin.key(key).item(index);
            match found.next() {
                Some(field) if field.id == FieldId::ID && key == "hiddenFields" => {
                    problems
                        .error(&origin(), format!("{about} cannot hide `id`"))
                        .hint("hide whole records with `where`");
                }
                Some(_) => {}
                None => {
                    problems
                        .error(
                            &origin(),
                            format!("{about} names `{name}`, which is not a field of `{}`", def.object),
                        )
                        .suggest(
                            name,
                            objects
                                .iter()
                                .flat_map(|object| object.fields.values())
                                .map(|field| field.name.as_str()),
                        );
                }
            }
        }
    }
    objects
}

fn grant(
    registry: &Registry,
    object: &Object,
    role: &RoleDef,
    def: &PermissionDef,
    about: &str,
    problems: &mut Problems,
) -> Option<Grant> {
    let is_wildcard = def.object.trim() == EVERY_OBJECT;
    let mut actions = BTreeSet::new();
    for written in &def.actions {
        let reads_only = object.id == ObjectId::USER && (is_wildcard || *written == ActionDef::All);
        actions.extend(written.actions().iter().filter(|action| !reads_only || **action == Action::Read));
    }
    let condition = match &def.condition {
        None => None,
        Some(source) => {
            // A tenant's object that a wildcard's condition does not fit is simply not granted.
            let mut ignored = Problems::default();
            let problems = if is_wildcard && !object.system { &mut ignored } else { problems };
            Some(Arc::new(scope::role_condition(
                registry,
                object.id,
                source,
                about,
                &def.origin.key("where"),
                problems,
            )?))
        }
    };
    let ids = |names: &[String]| {
        names.iter().filter_map(|name| Some(object.field_named(name)?.id)).collect::<BTreeSet<_>>()
    };
    let (allowed, hidden, readonly) =
        (def.fields.as_deref().map(ids), ids(&def.hidden_fields), ids(&def.readonly_fields));
    let is_covered = |field: &&Arc<Field>| {
        let is_listed = allowed.as_ref().is_none_or(|allowed| allowed.contains(&field.id));
        field.id == FieldId::ID
            || is_listed && !hidden.contains(&field.id) && !is_hidden(&field.hidden_from, role)
    };
    let covered = || object.fields.values().filter(is_covered);
    (!actions.is_empty()).then(|| Grant {
        object: object.id,
        actions,
        condition,
        readable: covered().map(|field| field.id).collect(),
        writable: covered()
            .filter(|field| !field.readonly && !readonly.contains(&field.id))
            .filter(|field| !is_hidden(&field.readonly_for, role))
            .map(|field| field.id)
            .collect(),
    })
}
