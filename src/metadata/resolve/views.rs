//! List views and page layouts.

use std::sync::Arc;

use super::Draft;
use crate::formula::{self, Context, Expr, Site};
use crate::metadata::claims::Space;
use crate::metadata::naming::humanized;
use crate::metadata::{
    Direction, FilterDef, Layout, LayoutDef, ListView, Object, Origin, Section, SortKey, ViewDef,
};
use crate::value::{ObjectId, loose, same_name};

/// The most lookups that one sort key follows.
const MAX_SORT_PATH: usize = 4;

pub(super) fn resolve(draft: &mut Draft, id: ObjectId, defs: &[ViewDef], system: bool) {
    let Some(object) = draft.object(id).filter(|_| !defs.is_empty()) else { return };
    let views: Vec<_> = defs.iter().filter_map(|def| view(draft, &object, def, system)).collect();
    drop(object);
    if let Some(object) = draft.object_mut(id) {
        object.views.extend(views);
    }
}

fn view(draft: &mut Draft, object: &Object, def: &ViewDef, system: bool) -> Option<ListView> {
    let about = format!("view `{}.{}`", object.name, def.name);
    if loose(&def.name).is_empty() {
        draft.problems.error(&def.origin, format!("a view of `{}` needs a `name`", object.name));
        return None;
    }
    if !draft.claim(&about, &def.origin, [(Space::View(object.id), loose(&def.name))]) {
        return None;
    }
    let columns = draft.find_fields(object, &def.columns, &about, &def.origin.key("columns"));
    let order = order(draft, object, def, &about);
    Some(ListView {
        name: def.name.clone(),
        label: def.label.clone().unwrap_or_else(|| humanized(&def.name)),
        columns: columns.iter().map(|field| field.id).collect(),
        filter: condition(draft, object.id, &def.filters, &about)?,
        filters: def.filters.clone(),
        order,
        system,
        creator: def.creator,
    })
}

/// All the filters as one condition. None if any is wrong, since the rest alone would match too much.
pub(super) fn condition(
    draft: &mut Draft,
    object: ObjectId,
    filters: &[FilterDef],
    about: &str,
) -> Option<Option<Arc<Expr>>> {
    let site = Site { scope: &draft.registry, object, context: Context::View };
    let mut conditions = Vec::new();
    for def in filters {
        let (found, outcome) = match formula::filter(site, &def.field, &def.operator, &def.value) {
            Ok(checked) => {
                conditions.push(checked.value);
                (checked.warnings, "")
            }
            Err(problem) => (vec![problem], " is left out"),
        };
        for problem in found {
            draft.problems.warning(&def.origin, format!("{about}{outcome}: {}", problem.message)).hint =
                problem.hint;
        }
    }
    (conditions.len() == filters.len()).then(|| Expr::all(conditions).map(Arc::new))
}

fn order(draft: &mut Draft, object: &Object, def: &ViewDef, about: &str) -> Vec<SortKey> {
    let sort_by = def.origin.key("sortBy");
    let single = def.sort_by.as_deref().map(|field| (field, def.sort_order.unwrap_or_default(), &sort_by));
    let written = def.sort.iter().map(|key| (key.field.as_str(), key.direction, &key.origin)).chain(single);
    let mut keys: Vec<SortKey> = Vec::new();
    for (path, direction, origin) in written {
        // `[name, desc]` without the outer brackets reads as two keys.
        let is_direction =
            (same_name(path, "asc") || same_name(path, "desc")) && object.field_named(path).is_none();
        match keys.last_mut() {
            Some(key) if is_direction => key.descending = same_name(path, "desc"),
            _ => keys.extend(sort_key(draft, object, path, direction, about, origin)),
        }
    }
    keys
}

fn sort_key(
    draft: &mut Draft,
    object: &Object,
    path: &str,
    direction: Direction,
    about: &str,
    origin: &Origin,
) -> Option<SortKey> {
    let mut steps = path.split('.');
    let mut field = draft.find_field(object, steps.next()?, about, origin)?;
    let mut through = Vec::new();
    for step in steps {
        let target = match field.lookup.as_ref().map(|lookup| lookup.targets.as_slice()) {
            Some([target]) if through.len() < MAX_SORT_PATH => draft.object(*target)?,
            _ => {
                let message = format!("{about} cannot sort by `{path}`");
                let hint = format!("an order follows up to {MAX_SORT_PATH} lookups, each to a single object");
                draft.problems.warning(origin, message).hint(hint);
                return None;
            }
        };
        through.push(field.id);
        field = draft.find_field(&target, step, about, origin)?;
    }
    if !field.ty.is_ordered() {
        draft.problems.warning(origin, format!("{about} cannot sort by `{path}`, which is a list or JSON"));
        return None;
    }
    Some(SortKey { through, field: field.id, descending: direction == Direction::Desc, nulls_first: false })
}

pub(super) fn resolve_layouts(draft: &mut Draft, id: ObjectId, defs: &[LayoutDef]) {
    let Some(object) = draft.object(id) else { return };
    let mut layouts = Vec::new();
    for def in defs {
        let name = def.name.clone().unwrap_or_else(|| "default".to_owned());
        let about = format!("layout `{}.{name}`", object.name);
        draft.claim(&about, &def.origin, [(Space::Layout(id), loose(&name))]);
        let sections = def.sections.iter().map(|section| {
            let fields = draft.find_fields(&object, &section.fields, &about, &section.origin.key("fields"));
            let fields = fields.iter().map(|field| field.id).collect();
            Section { label: section.label.clone(), columns: section.columns.unwrap_or(1).max(1), fields }
        });
        layouts.push(Layout { name, sections: sections.collect() });
    }
    drop(object);
    if let Some(object) = draft.object_mut(id) {
        object.layouts = layouts;
    }
}
