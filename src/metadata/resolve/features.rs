//! An object's indexes and features.

use std::sync::Arc;

use super::Draft;
use crate::metadata::{Features, Field, FieldKind, Index, IndexDef, Object, ObjectDef, Storage, Table};
use crate::value::{FieldId, ObjectId, Type};

/// PostgreSQL allows 32 columns, and an entry of a few kilobytes.
const MAX_INDEX_FIELDS: usize = 8;

pub(super) fn resolve(draft: &mut Draft, id: ObjectId, def: &ObjectDef) {
    let Some(object) = draft.object(id) else { return };
    let mut indexes: Vec<Index> = Vec::new();
    for found in def.indexes.iter().filter_map(|def| index(draft, &object, def)) {
        if !indexes.contains(&found) {
            indexes.push(found);
        }
    }
    let own = || object.fields.values().filter(|field| field.system || !object.system);
    let has_searchable = own().any(|field| field.searchable);
    let features = Features {
        searchable: def.features.searchable,
        history: def.features.track_field_history,
        notes: def.features.enable_notes,
        attachments: def.features.enable_attachments,
        activities: def.features.enable_activities,
        duplicate_fields: duplicate_fields(draft, &object, def),
    };
    drop(object);

    let Some(object) = draft.object_mut(id) else { return };
    if features.searchable == Some(true) && !has_searchable {
        for id in object.title.fields() {
            edit(object, id, |field| field.searchable = field.ty == Type::Text && field.formula().is_none());
        }
    }
    if object.table == Table::Shared {
        // The side table indexes one attribute at a time.
        indexes.retain(|index| {
            let is_whole = index.fields.len() == 1;
            for id in index.fields.iter().take(1) {
                edit(object, *id, |field| {
                    (field.indexed, field.unique) = (true, field.unique || is_whole && index.unique)
                });
            }
            index.unique && !is_whole
        });
    }
    (object.indexes, object.features) = (indexes, features);
}

fn edit(object: &mut Object, field: FieldId, change: impl FnOnce(&mut Field)) {
    if let Some(field) = object.fields.get_mut(&field).filter(|field| !field.id.is_built_in()) {
        change(Arc::make_mut(field));
    }
}

fn index(draft: &mut Draft, object: &Object, def: &IndexDef) -> Option<Index> {
    let (about, origin) = (format!("an index of `{}`", object.name), def.origin.key("fields"));
    let fields = draft.find_fields(object, &def.fields, &about, &origin);
    if fields.len() < def.fields.len() {
        return None;
    }
    let is_key = |field: &Field| match field.storage {
        Storage::Column(_) => field.ty.is_ordered(),
        Storage::Extra => field.ty.is_ordered() && object.table == Table::Shared,
        Storage::Computed(_) => false,
    };
    let ids: Vec<FieldId> = fields.iter().map(|field| field.id).collect();
    let fault = if let Some(field) = fields.iter().find(|field| !is_key(field)) {
        format!("`{}` is computed, a list or JSON", field.name)
    } else if !(1..=MAX_INDEX_FIELDS).contains(&ids.len())
        || ids.iter().any(|id| ids.iter().filter(|other| *other == id).count() > 1)
    {
        format!("it needs from 1 to {MAX_INDEX_FIELDS} different fields")
    } else {
        return Some(Index { fields: ids, unique: def.unique });
    };
    draft.problems.warning(&origin, format!("{about} is left out: {fault}"));
    None
}

fn duplicate_fields(draft: &mut Draft, object: &Object, def: &ObjectDef) -> Vec<FieldId> {
    if !def.features.enable_duplicate_detection {
        return Vec::new();
    }
    let (names, origin) = match def.duplicate_fields.as_slice() {
        [] => (def.features.duplicate_fields.as_slice(), def.origin.key("features|enable")),
        names => (names, def.origin.clone()),
    };
    let fields = if names.is_empty() {
        let title = object.title.fields();
        let is_telling = |field: &&Arc<Field>| {
            matches!(field.kind, FieldKind::Email | FieldKind::Phone) || title.contains(&field.id)
        };
        object
            .fields
            .values()
            .filter(|field| field.system || !object.system)
            .filter(is_telling)
            .cloned()
            .collect()
    } else {
        draft.find_fields(object, names, "`duplicateFields`", &origin.key("duplicateFields"))
    };
    fields
        .iter()
        .filter(|field| field.ty.is_ordered() && field.id != FieldId::ID)
        .map(|field| field.id)
        .collect()
}
