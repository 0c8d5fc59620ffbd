//! What a lookup points at, and what happens to it when that is deleted.

use super::{Draft, fields};
use crate::metadata::naming::{self, camel, capitalized, stem};
use crate::metadata::{FieldDef, FieldKind, Lookup, ObjectDef, OnDelete, RelationshipKind};

/// None if the field is no lookup, or has nothing to point at and so is kept as text.
pub(super) fn resolve(
    draft: &mut Draft,
    def: &FieldDef,
    owner: Option<&ObjectDef>,
    type_name: &str,
    about: &str,
) -> Option<Lookup> {
    if !def.is_lookup() {
        return None;
    }
    let written = def.origin.key("referenceTo|reference|relatedObject");
    if def.reference_to.is_empty() {
        draft
            .problems
            .error(&written, format!("{about} is a lookup to nothing"))
            .hint("name its object under `referenceTo`");
    }
    let mut targets = Vec::new();
    for (index, name) in def.reference_to.iter().enumerate() {
        let target = draft.find_object(name, about, &written.item(index));
        targets.extend(target.map(|target| target.id).filter(|id| !targets.contains(id)));
    }
    if targets.is_empty() {
        return None;
    }

    let is_detail = def.kind == Some(FieldKind::MasterDetail);
    let required = def.required || is_detail;
    let on_delete = def.on_delete.unwrap_or(match (def.cascade_delete || is_detail, required) {
        (true, _) => OnDelete::Cascade,
        (false, true) => OnDelete::Restrict,
        (false, false) => OnDelete::SetNull,
    });
    if required && on_delete == OnDelete::SetNull {
        draft
            .problems
            .error(
                &def.origin.key("onDelete|deleteBehavior"),
                format!("{about} is required, so a delete cannot clear it"),
            )
            .hint("use `restrict` or `cascade`");
    }

    let own_name = stem(&fields::graphql_name(def)).to_owned();
    let mut relationships = owner.iter().flat_map(|owner| &owner.relationships);
    let graphql_name = relationships
        .find(|named| named.kind == RelationshipKind::BelongsTo && def.answers_to(&named.lookup_name()))
        .filter(|named| naming::fault(&named.name).is_none())
        .map(|named| camel(&named.name))
        // The id keeps its name.
        .filter(|name| *name != format!("{own_name}Id"))
        .unwrap_or(own_name);
    if !naming::is_graphql_name(&graphql_name) {
        draft
            .problems
            .error(&def.origin, format!("{about} would be `{graphql_name}` in GraphQL"))
            .hint("rename it");
    }
    let union = (targets.len() > 1).then(|| format!("{type_name}{}Union", capitalized(&graphql_name)));
    Some(Lookup { targets, on_delete, graphql_name, union })
}
