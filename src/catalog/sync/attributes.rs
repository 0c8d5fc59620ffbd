//! Matches the attributes that an object declares with those that it had, following its pending migrations.

use super::convert::{Conversion, Transform, check_sources};
use super::ledger::{ObjectEntry, State, form};
use super::plan::Changes;
use crate::catalog::declared::Declared;
use crate::catalog::reconcile::same_graphql_type;
use crate::error::{Error, Result};
use crate::metadata::{Field, FieldDef, MigrationDef, MigrationStep, Object, ObjectDef};
use crate::store::sync_log::{Entry, Kind};
use crate::value::{FieldId, Type, loose};

pub(super) struct Attributes<'a> {
    pub changes: &'a mut Changes,
    pub previous: &'a Declared,
    pub entry: &'a mut ObjectEntry,
    /// The object as the files declare it, with ids that mean nothing.
    pub typed: &'a Object,
    pub destructive: bool,
}

impl Attributes<'_> {
    pub fn compare(mut self, def: &mut ObjectDef) -> Result<()> {
        let mut pending: Vec<&MigrationDef> =
            def.migrations.iter().filter(|it| it.version > self.entry.version).collect();
        pending.sort_by_key(|migration| migration.version);
        let next_version =
            pending.last().map_or(self.entry.version.max(1), |last| last.version).saturating_add(1);
        let mut transforms = Vec::new();
        for migration in pending {
            for step in &migration.steps {
                transforms.extend(self.step(migration.version, step)?);
            }
            let ran =
                Entry::new(Kind::Migrated, &def.name, format!("migrated to version {}", migration.version));
            self.changes.entries.push(Entry { version: Some(migration.version), ..ran });
        }

        let (mut added, mut steps) = (Vec::new(), Vec::new());
        for field in &mut def.fields {
            let typed = self.typed.fields.values().find(|typed| typed.name == field.name);
            let known = self.entry.named(&field.name).map(|known| known.clone());
            match known.zip(typed) {
                Some((known, typed)) if known.state == State::Declared => {
                    (field.id, field.column) = (Some(known.id), known.column);
                    let own = transforms
                        .iter()
                        .filter(|(id, _)| *id == known.id)
                        .map(|(_, it)| Transform::clone(it));
                    steps.extend(self.keep(field, typed, own.collect())?);
                }
                Some((known, typed)) if known.form == form(typed) => {
                    (field.id, field.column) = (Some(known.id), known.column);
                    if self.entry.state == State::Declared {
                        self.note(Kind::Promoted, format!("promoted `{}`, with its data", field.name));
                    }
                }
                _ if typed.is_none() => {}
                _ => {
                    self.note(Kind::Added, format!("added `{}`", field.name));
                    added.push(field.name.clone());
                }
            }
        }
        let removed = self.remove_others(def);
        self.report(&removed, &added, steps, next_version);
        Ok(())
    }

    /// Applies a step to the ledger. One that names an attribute which this database never had does nothing.
    fn step(&mut self, version: u32, step: &MigrationStep) -> Result<Option<(FieldId, Transform)>> {
        let (kind, message) = match step {
            MigrationStep::RenameObject { .. } => return Ok(None),
            MigrationStep::RenameAttribute { from, to } => {
                let Some(id) = self.entry.named(from).map(|field| field.id) else { return Ok(None) };
                if self.entry.named(to).is_some_and(|other| other.id != id && other.state == State::Declared)
                {
                    let object = &self.entry.name;
                    return Err(Error::bad_input(format!(
                        "Migration {version} of `{object}` renames `{from}` to `{to}`, which already exists"
                    )));
                }
                self.entry.named(from).into_iter().for_each(|field| field.name.clone_from(to));
                (Kind::Renamed, format!("renamed `{from}` to `{to}`"))
            }
            MigrationStep::RemoveAttribute { attribute } => {
                let Some(field) = self.entry.named(attribute) else { return Ok(None) };
                field.state = State::Deleted;
                let field = field.id;
                self.changes.deleted.push((self.entry.id, Some(field)));
                (Kind::Deleted, format!("deleted `{attribute}`, with its data"))
            }
            MigrationStep::ChangeType { attribute, .. } | MigrationStep::MapOptions { attribute, .. } => {
                let live = self.entry.fields.iter().filter(|field| field.state == State::Declared);
                let names = live.map(|field| (loose(&field.name), field.id)).collect();
                let transform = Transform { version, step: step.clone(), names };
                return Ok(self.entry.named(attribute).map(|field| (field.id, transform)));
            }
        };
        self.changes
            .entries
            .push(Entry { version: Some(version), ..Entry::new(kind, &self.entry.name, message) });
        Ok(None)
    }

    /// Carries an attribute over. If that takes a migration that the files lack, gives its step.
    fn keep(
        &mut self,
        def: &mut FieldDef,
        typed: &Field,
        transforms: Vec<Transform>,
    ) -> Result<Option<(String, String)>> {
        let object =
            self.previous.document.definitions.objects.iter().find(|object| object.id == Some(self.entry.id));
        let old_def = object.and_then(|object| object.fields.iter().find(|old| old.id == def.id));
        let old = self.previous.registry.find(self.entry.id).and_then(|object| object.fields.get(&def.id?));
        let Some((old_def, old)) = old_def.zip(old) else { return Ok(None) };
        if old.formula().is_none() {
            check_sources(&self.entry.name, old_def, old.kind, &transforms)?;
        }
        def.inherit_options(old_def);
        if *def != (FieldDef { name: def.name.clone(), system: def.system, ..old_def.clone() }) {
            self.note(Kind::Changed, format!("changed `{}`", def.name));
        }

        let name = def.name.clone();
        let converts = transforms.iter().filter_map(Transform::target).next_back();
        let converts = converts.is_some_and(|kind| kind == typed.kind || Some(kind) == def.kind);
        match (old.formula(), typed.formula()) {
            (Some(_), _) => {}
            (None, Some(_)) => {
                let problem = format!("`{name}` stores values, and is now computed");
                return Ok(Some((problem, format!("removeAttribute: {{ attribute: {name} }}"))));
            }
            (None, None) if !converts && !same_graphql_type(&old.ty, &typed.ty) => {
                let problem = format!("the type of `{name}` changed from {} to {}", form(old), form(typed));
                let (from, to) = (old.kind.name(), typed.kind.name());
                let transform = usual_transform(&typed.ty);
                let step = format!(
                    "changeType: {{ attribute: {name}, from: {from}, to: {to}, transform: {transform} }}"
                );
                return Ok(Some((problem, step)));
            }
            (None, None) if transforms.is_empty() && form(old) == form(typed) => {}
            (None, None) => {
                self.changes.conversions.push(Conversion::new(self.entry.id, old.id, def, transforms)?)
            }
        }
        Ok(None)
    }

    /// Demotes or deletes the attributes that are no longer declared, and gives their names.
    fn remove_others(&mut self, def: &ObjectDef) -> Vec<String> {
        let kept = |id| def.fields.iter().any(|field| field.id == Some(id));
        let (state, list) = match self.destructive {
            true => (State::Deleted, &mut self.changes.deleted),
            false => (State::Tenants, &mut self.changes.demoted),
        };
        let mut removed = Vec::new();
        for field in
            self.entry.fields.iter_mut().filter(|field| field.state == State::Declared && !kept(field.id))
        {
            field.state = state;
            list.push((self.entry.id, Some(field.id)));
            removed.push(field.name.clone());
        }
        for name in &removed {
            match self.destructive {
                true => self.note(Kind::Deleted, format!("deleted `{name}`, with its data")),
                false => self.note(Kind::Demoted, format!("demoted `{name}` to runtime, with its data")),
            }
        }
        removed
    }

    fn report(
        &mut self,
        removed: &[String],
        added: &[String],
        mut steps: Vec<(String, String)>,
        version: u32,
    ) {
        let renames = removed.iter().zip(added).map(|(from, to)| {
            let problem = format!("`{from}` was removed and `{to}` was added");
            (problem, format!("renameAttribute: {{ from: {from}, to: {to} }}"))
        });
        steps.splice(..0, renames);
        if steps.is_empty() {
            return;
        }
        let (problems, steps): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
        let mut text = format!(
            "In `{}`, {}. If that is meant, add this to the object:\n\n\
             migrations:\n  - version: {version}\n    steps:\n      - {}",
            self.entry.name,
            problems.join("; "),
            steps.join("\n      - ")
        );
        if let Some(name) = removed.first().filter(|_| !added.is_empty()) {
            text += &format!(
                "\n\nIf it is not a rename, the step `removeAttribute: {{ attribute: {name} }}` deletes \
                 the old attribute with its data. To keep the data, sync the removal and the addition one \
                 after the other."
            );
        }
        self.changes.ambiguities.push(text);
    }

    fn note(&mut self, kind: Kind, message: String) {
        self.changes.entries.push(Entry::new(kind, &self.entry.name, message));
    }
}

fn usual_transform(ty: &Type) -> &'static str {
    match ty {
        Type::Bool => "toBoolean",
        Type::Date | Type::DateTime => "toDate",
        ty if ty.is_number() => "toNumber",
        _ => "toString",
    }
}
