//! Checks migrations as far as that needs no database. Only a sync knows the attributes that the records have.

use std::collections::HashSet;

use super::Draft;
use crate::formula::{self, Checked};
use crate::metadata::naming::stem;
use crate::metadata::{Cast, MigrationStep, ObjectDef, Origin, built_in_named};
use crate::value::{closest, same_name};

pub(super) fn check(draft: &mut Draft, def: &ObjectDef) {
    let mut versions = HashSet::new();
    let known = known_names(def);
    for migration in &def.migrations {
        let version = migration.version;
        if !versions.insert(version) {
            let message = format!("object `{}` has two migrations to version {version}", def.name);
            let problem = draft.problems.error(&migration.origin.key("version"), message);
            problem.hint("give the later one a higher version");
        }
        let about = format!("migration {version} of `{}`", def.name);
        let mut steps = Steps { draft, about, object: &def.name, known: &known };
        for (index, step) in migration.steps.iter().enumerate() {
            steps.check(step, &migration.origin.key("steps").item(index));
        }
    }
}

/// The attributes that the object has, and those that its migrations say that it had.
fn known_names(def: &ObjectDef) -> Vec<&str> {
    let steps = def.migrations.iter().flat_map(|migration| &migration.steps);
    let former = steps.filter_map(|step| match step {
        MigrationStep::RenameAttribute { from: name, .. }
        | MigrationStep::RemoveAttribute { attribute: name } => Some(name),
        _ => None,
    });
    def.fields.iter().map(|field| &field.name).chain(former).map(String::as_str).collect()
}

struct Steps<'a> {
    draft: &'a mut Draft,
    about: String,
    object: &'a str,
    known: &'a [&'a str],
}

impl Steps<'_> {
    fn check(&mut self, step: &MigrationStep, origin: &Origin) {
        let origin = origin.key("renameAttribute|changeType|mapOptions");
        match step {
            MigrationStep::RenameAttribute { to, .. } => self.name(to, &origin.key("to")),
            MigrationStep::MapOptions { attribute, .. } => self.name(attribute, &origin.key("attribute")),
            MigrationStep::ChangeType { attribute, transform, .. } => {
                self.name(attribute, &origin.key("attribute"));
                if let Some(source) = transform.as_deref().filter(|name| Cast::named(name).is_none()) {
                    self.transform(source, &origin.key("transform"));
                }
            }
            MigrationStep::RemoveAttribute { .. } | MigrationStep::RenameObject { .. } => {}
        }
    }

    fn transform(&mut self, source: &str, origin: &Origin) {
        let (word, casts) = (source.trim(), Cast::NAMES.map(|(name, _)| name));
        let is_like_a_cast =
            word.strip_prefix("to").is_some_and(|rest| !rest.starts_with(char::is_lowercase));
        let is_meant_as_cast = word.chars().all(|c| c.is_alphanumeric() || c == '_')
            && (is_like_a_cast || closest(word, casts).is_some());
        if is_meant_as_cast && !self.knows(word) {
            self.draft
                .problems
                .error(origin, format!("{} has the unknown transform `{word}`", self.about))
                .hint(format!("use a formula, or one of: {}", casts.join(", ")))
                .suggest(word, casts);
            return;
        }
        let outline = formula::outline(source, self.draft.registry.max_depth);
        let outline = outline.map(|value| Checked { value, warnings: Vec::new(), mentions: Vec::new() });
        let names = self.draft.problems.checked(outline, &self.about, origin, false).unwrap_or_default();
        for (name, span) in names.into_iter().filter(|(name, _)| !same_name(name, self.object)) {
            self.name(&name, &origin.within(span));
        }
    }

    fn knows(&self, name: &str) -> bool {
        built_in_named(name).is_some() || self.known.iter().any(|known| same_name(stem(known), stem(name)))
    }

    /// Only a warning, since a database may have an attribute that was taken out of the files with no step.
    fn name(&mut self, name: &str, origin: &Origin) {
        if !self.knows(name) {
            let message =
                format!("{} names `{name}`, which is not declared, nor renamed or removed", self.about);
            self.draft.problems.warning(origin, message).suggest(name, self.known.iter().copied());
        }
    }
}
