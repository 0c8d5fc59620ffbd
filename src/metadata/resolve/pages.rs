//! Dashboards, and the pages that arrange them with layouts, related lists and views.

use std::sync::Arc;

use super::{Draft, views};
use crate::metadata::claims::Space;
use crate::metadata::naming::humanized;
use crate::metadata::{
    Aggregate, Component, ComponentDef, ComponentKind, Dashboard, DashboardDef, Object, Origin, Page,
    PageDef, Widget, WidgetDef,
};
use crate::value::{loose, same_name};

pub(super) fn resolve(draft: &mut Draft, dashboards: &[DashboardDef], pages: &[PageDef]) {
    draft.registry.dashboards = dashboards.iter().filter_map(|def| dashboard(draft, def)).collect();
    draft.registry.pages = pages.iter().filter_map(|def| page(draft, def)).collect();
}

/// Takes the name, and returns how messages refer to its holder.
fn named(draft: &mut Draft, space: Space, noun: &str, name: &str, origin: &Origin) -> Option<String> {
    if loose(name).is_empty() {
        draft.problems.error(origin, format!("a {noun} needs a `name`"));
        return None;
    }
    let about = format!("{noun} `{name}`");
    draft.claim(&about, origin, [(space, loose(name))]).then_some(about)
}

fn dashboard(draft: &mut Draft, def: &DashboardDef) -> Option<Dashboard> {
    let about = named(draft, Space::Dashboard, "dashboard", &def.name, &def.origin)?;
    let mut widgets: Vec<Widget> = Vec::new();
    for (index, def) in def.widgets.iter().enumerate() {
        let name = if def.name.is_empty() { format!("widget_{}", index + 1) } else { def.name.clone() };
        let about = format!("widget `{name}` of {about}");
        if widgets.iter().any(|other| same_name(&other.name, &name)) {
            draft.problems.error(&def.origin, format!("{about} is declared twice"));
        }
        widgets.extend(widget(draft, def, name, &about));
    }
    let label = def.label.clone().unwrap_or_else(|| humanized(&def.name));
    Some(Dashboard { name: def.name.clone(), label, description: def.description.clone(), widgets })
}

fn widget(draft: &mut Draft, def: &WidgetDef, name: String, about: &str) -> Option<Widget> {
    let object = draft.find_object(&def.object, about, &def.origin.key("object|objectName"))?;
    let filter = views::condition(draft, object.id, &def.filters, about);
    let group_by = draft.find_fields(&object, &def.group_by, about, &def.origin.key("groupBy"));
    let (function, measure) = (def.measure.function, def.origin.key("measure"));
    let field = match &def.measure.field {
        Some(name) if function != Aggregate::Count => Some(draft.find_field(&object, name, about, &measure)?),
        _ => None,
    };
    let ty = field.as_ref().map(|field| &field.ty);
    let fault = match function {
        Aggregate::Sum | Aggregate::Avg if !ty.is_some_and(|ty| ty.is_number()) => {
            Some((measure, "needs a number to measure"))
        }
        Aggregate::Min | Aggregate::Max if !ty.is_some_and(|ty| ty.is_ordered()) => {
            Some((measure, "needs a field that sorts to measure"))
        }
        _ if group_by.iter().any(|field| !field.ty.is_ordered()) => {
            Some((def.origin.key("groupBy"), "cannot group by a list or JSON"))
        }
        _ => None,
    };
    if let Some((origin, fault)) = fault {
        draft.problems.warning(&origin, format!("{about} {fault}"));
        return None;
    }
    (group_by.len() == def.group_by.len()).then_some(Widget {
        label: def.label.clone().unwrap_or_else(|| humanized(&name)),
        name,
        kind: def.kind.clone(),
        object: object.id,
        filter: filter?,
        group_by: group_by.iter().map(|field| field.id).collect(),
        bucket: def.bucket,
        function,
        field: field.map(|field| field.id),
    })
}

fn page(draft: &mut Draft, def: &PageDef) -> Option<Page> {
    let about = named(draft, Space::Page, "page", &def.name, &def.origin)?;
    let object = match &def.object {
        Some(name) => Some(draft.find_object(name, &about, &def.origin.key("object|objectName"))?),
        None => None,
    };
    Some(Page {
        name: def.name.clone(),
        label: def.label.clone().unwrap_or_else(|| humanized(&def.name)),
        description: def.description.clone(),
        components: def
            .components
            .iter()
            .filter_map(|def| component(draft, def, object.as_ref(), &about))
            .collect(),
        object: object.map(|object| object.id),
    })
}

fn component(
    draft: &mut Draft,
    def: &ComponentDef,
    shown: Option<&Arc<Object>>,
    about: &str,
) -> Option<Component> {
    let object = match (&def.object, def.kind) {
        (_, ComponentKind::Dashboard) => None,
        (Some(name), ComponentKind::View) => {
            Some(draft.find_object(name, about, &def.origin.key("object"))?)
        }
        _ => shown.cloned(),
    };
    let (noun, known): (_, Vec<(&str, &str)>) = match (def.kind, object.as_deref()) {
        (ComponentKind::Dashboard, _) => {
            ("dashboard", draft.registry.dashboards.iter().map(|it| (&*it.name, &*it.label)).collect())
        }
        (ComponentKind::Layout, Some(of)) => {
            ("layout", of.layouts.iter().map(|it| (&*it.name, &*of.label)).collect())
        }
        (ComponentKind::RelatedList, Some(of)) => {
            ("relation", of.relations.iter().map(|it| (&*it.name, &*it.label)).collect())
        }
        (ComponentKind::View, Some(of)) => {
            ("view", of.views.iter().map(|it| (&*it.name, &*it.label)).collect())
        }
        (_, None) => {
            draft
                .problems
                .warning(&def.origin, format!("{about} needs an `object` to show `{}` of", def.name));
            return None;
        }
    };
    let Some((name, label)) = known.iter().find(|(name, _)| same_name(name, &def.name)) else {
        let message = format!("{about} names the {noun} `{}`, which is not declared", def.name);
        draft.problems.warning(&def.origin, message).suggest(&def.name, known.iter().map(|(name, _)| *name));
        return None;
    };
    Some(Component {
        kind: def.kind,
        name: (*name).to_owned(),
        label: def.label.clone().unwrap_or_else(|| (*label).to_owned()),
        object: object.as_ref().map(|object| object.id),
        region: def.region.clone(),
    })
}
