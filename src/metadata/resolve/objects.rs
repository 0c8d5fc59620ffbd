//! Puts objects in the registry with their names and built-in fields, and orders their fields.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::{Draft, fields};
use crate::metadata::claims::Space;
use crate::metadata::naming::{self, camel, humanized, pascal, plural};
use crate::metadata::{
    Addition, BUILT_INS, Derived, Features, FieldDef, Object, ObjectDef, ObjectNames, Table, Title,
};
use crate::value::{FieldId, ObjectId, loose};

/// None if the object cannot even be named. One whose GraphQL names clash goes on to be checked.
pub(super) fn add(draft: &mut Draft, def: &ObjectDef) -> Option<ObjectId> {
    let about = format!("object `{}`", def.name);
    let overrides = [("graphqlName", &def.graphql_name), ("pluralName", &def.plural_name)];
    let overrides = overrides.into_iter().filter_map(|(key, name)| Some((key, name.as_ref()?)));
    for (key, name) in [("name", &def.name)].into_iter().chain(overrides) {
        if let Some(fault) = fields::name_fault(name, def.creator.is_some()) {
            draft.problems.error(&def.origin.key(key), format!("`{name}` cannot name an object: {fault}"));
            return None;
        }
    }
    if !draft.claim(&about, &def.origin, [(Space::Object, loose(&def.name))]) {
        return None;
    }
    let Some(id) = def.id.filter(|id| draft.registry.find(*id).is_none()) else {
        draft.problems.error(&def.origin, format!("{about} has no id of its own"));
        return None;
    };
    let names = names(def);
    if let Some(name) = [&names.one, &names.many].into_iter().find(|name| !naming::is_graphql_name(name)) {
        draft
            .problems
            .error(&def.origin, format!("{about} would be `{name}` in GraphQL"))
            .hint("give it a `graphqlName`");
    }
    draft.claim(&about, &def.origin, graphql_names(&names));

    let label = def.label.clone().unwrap_or_else(|| humanized(&def.name));
    let object = Object {
        id,
        name: def.name.clone(),
        plural_label: def.plural_label.clone().unwrap_or_else(|| plural(&label)),
        label,
        description: def.description.clone(),
        icon: def.icon.clone(),
        order: def.order,
        names,
        system: def.system,
        creator: def.creator,
        hidden_from: def.hidden_from.clone(),
        table: def.table.clone().map_or(Table::Shared, Table::Own),
        fields: IndexMap::new(),
        relations: Vec::new(),
        indexes: Vec::new(),
        title: Title::of(FieldId::ID),
        rules: Vec::new(),
        views: Vec::new(),
        layouts: Vec::new(),
        features: Features::default(),
    };
    draft.registry.objects.insert(id, Arc::new(object));
    for built_in in BUILT_INS {
        fields::add_built_in(draft, id, def, built_in);
    }
    Some(id)
}

fn names(def: &ObjectDef) -> ObjectNames {
    let one_ty = match &def.graphql_name {
        Some(name) if naming::is_graphql_name(name) && !name.contains('_') => naming::capitalized(name),
        name => pascal(name.as_ref().unwrap_or(&def.name)),
    };
    let mut plural_ty = def.plural_name.as_deref().map_or_else(|| plural(&one_ty), pascal);
    if camel(&plural_ty) == camel(&one_ty) {
        plural_ty.push_str("List");
    }
    let root = |name: String| if Space::Query.reserves(&name) { name + "Record" } else { name };
    let mut names = ObjectNames {
        ty: one_ty.clone(),
        one: root(camel(&one_ty)),
        many: root(camel(&plural_ty)),
        one_ty,
        plural_ty,
    };
    if graphql_names(&names).any(|(space, name)| space.reserves(&name)) {
        names.ty.push_str("Record");
    }
    names
}

fn graphql_names(names: &ObjectNames) -> impl Iterator<Item = (Space, String)> {
    let types = [names.ty.clone()].into_iter().chain(Derived::ALL.map(|derived| names.of(derived)));
    let queries = [names.one.clone(), names.many.clone()];
    let writes = ["create", "update", "delete"]
        .map(|verb| [&names.one_ty, &names.plural_ty].map(|ty| format!("{verb}{ty}")));
    let mutations = writes.into_iter().flatten().chain([format!("upsert{}", names.one_ty)]);
    (types.map(|name| (Space::Type, name)))
        .chain(queries.map(|name| (Space::Query, name)))
        .chain(mutations.map(|name| (Space::Mutation, name)))
}

/// For each object that gains fields, the order in which they were declared or added.
pub(super) type FieldOrder = HashMap<ObjectId, IndexSet<FieldId>>;

pub(super) fn field_order(
    draft: &Draft,
    lists: &[(ObjectId, &[FieldDef], Option<&ObjectDef>)],
) -> FieldOrder {
    let mut order = FieldOrder::new();
    for (object, defs, _) in lists.iter().filter(|(_, defs, _)| !defs.is_empty()) {
        let present =
            draft.registry.find(*object).into_iter().flat_map(|object| object.fields.keys().copied());
        order
            .entry(*object)
            .or_insert_with(|| present.collect())
            .extend(defs.iter().filter_map(|def| def.id));
    }
    order
}

/// The id, then the fields that the tenant put first, then the rest, then the other built-in ones.
pub(super) fn sort_fields(draft: &mut Draft, order: FieldOrder, additions: &[&Addition]) {
    for (object, order) in order {
        let Some(object) = draft.object_mut(object) else { continue };
        object
            .fields
            .sort_by_cached_key(|id, _| (*id != FieldId::ID, id.is_built_in(), order.get_index_of(id)));
    }
    for added in additions.iter().filter(|added| !added.order.is_empty()) {
        let Some(object) = draft.object_mut(added.object) else { continue };
        let chosen: IndexSet<FieldId> = added.order.iter().copied().collect();
        object
            .fields
            .sort_by_cached_key(|id, _| (*id != FieldId::ID, chosen.get_index_of(id).unwrap_or(usize::MAX)));
    }
}
