//! Checks definitions and builds their [`Registry`], in stages that each report all that they find.

mod automation;
mod constraints;
mod draft;
mod features;
mod fields;
mod formulas;
mod lookups;
mod migrations;
mod objects;
mod pages;
mod relations;
mod roles;
mod rules;
mod scope;
mod summaries;
mod titles;
mod views;

use std::sync::Arc;

use draft::{Computed, Draft};

use super::{Addition, Definitions, Extensions, FieldDef, ObjectDef, Problems, Registry};
use crate::settings::Limits;
use crate::value::{Fingerprint, ObjectId};

#[derive(Clone, Copy, Default)]
pub(crate) struct Options<'a> {
    /// Turns rules and formulas that do not compile off, with a warning each.
    pub lenient: bool,
    /// The registry of the same definitions with no extensions. What a tenant leaves alone is shared with
    /// it, and is neither checked nor warned about again.
    pub declared: Option<&'a Registry>,
    /// `limits.value_depth`, for files that are being read. Stored metadata is not held to it, so that
    /// lowering the setting breaks nothing that was accepted.
    pub max_depth: Option<usize>,
}

pub(crate) struct Resolved {
    pub registry: Arc<Registry>,
    pub warnings: Problems,
}

/// With no `extensions`, the definitions' `runtime: true` objects stand in for a tenant's own.
pub(crate) fn resolve(
    definitions: &Definitions,
    extensions: Option<&Extensions>,
    options: Options<'_>,
) -> Result<Resolved, Problems> {
    if definitions.objects.iter().any(|object| object.id.is_none() || object.system == object.runtime) {
        let mut definitions = definitions.clone();
        definitions.assign_ids();
        return resolve(&definitions, extensions, options);
    }
    let has_stand_ins = definitions.objects.iter().any(|object| object.runtime);
    let base = options.declared.filter(|_| !has_stand_ins);
    let mut fingerprint = options.declared.map_or_else(|| content(definitions), Registry::fingerprint);
    let nothing = Extensions::default();
    if let Some(extensions) = extensions.filter(|extensions| has_stand_ins || **extensions != nothing) {
        fingerprint = Fingerprint::of([fingerprint.0, content(extensions).0]);
    }
    let own = extensions.unwrap_or(&nothing);
    let declared =
        definitions.objects.iter().filter(|def| base.is_none() && (!def.runtime || extensions.is_none()));

    let mut draft = Draft::new(base, fingerprint, options.lenient);
    draft.registry.max_depth = options.max_depth.unwrap_or(Limits::MAX_VALUE_DEPTH);
    let objects: Vec<_> =
        declared.chain(&own.objects).filter_map(|def| Some((objects::add(&mut draft, def)?, def))).collect();
    let additions: Vec<_> =
        own.additions.iter().filter(|added| draft.registry.find(added.object).is_some()).collect();
    resolve_objects(&mut draft, &objects, &additions);
    if extensions.is_none() {
        objects.iter().for_each(|(_, def)| migrations::check(&mut draft, def));
    }
    roles::resolve(&mut draft, &definitions.roles, &own.roles, base);
    if base.is_none() {
        pages::resolve(&mut draft, &definitions.dashboards, &definitions.pages);
        automation::resolve(&mut draft, &definitions.automation, &objects);
    }
    draft.registry.weigh(base);
    draft.finish()
}

fn resolve_objects(draft: &mut Draft, objects: &[(ObjectId, &ObjectDef)], additions: &[&Addition]) {
    let declared = objects.iter().map(|(id, def)| (*id, def.fields.as_slice(), Some(*def)));
    let added = additions.iter().map(|added| (added.object, added.fields.as_slice(), None));
    let lists: Vec<(ObjectId, &[FieldDef], Option<&ObjectDef>)> = declared.chain(added).collect();

    let order = objects::field_order(draft, &lists);
    let mut pending = Vec::new();
    for (object, defs, owner) in &lists {
        for def in *defs {
            pending.extend(fields::add(draft, *object, def, *owner).map(|ty| (*object, def, ty)));
        }
    }
    let computed: Vec<_> = pending
        .into_iter()
        .filter_map(|(object, def, ty)| summaries::computed(draft, object, def, ty))
        .collect();
    formulas::resolve(draft, &computed);
    objects::sort_fields(draft, order, additions);

    relations::resolve(draft, objects, &lists);
    for (id, def) in objects {
        titles::resolve(draft, *id, def);
        features::resolve(draft, *id, def);
        rules::resolve(draft, *id, &def.validation_rules);
        views::resolve(draft, *id, &def.list_views, def.system);
        views::resolve_layouts(draft, *id, &def.page_layouts);
    }
    for added in additions {
        views::resolve(draft, added.object, &added.views, false);
    }
}

fn content(metadata: &impl serde::Serialize) -> Fingerprint {
    Fingerprint::of(serde_json::to_vec(metadata))
}
