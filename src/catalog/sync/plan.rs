//! Compares the files with what was last synced, and decides what happens to each object. It does no I/O.

use std::sync::Arc;

use super::attributes::Attributes;
use super::convert::Conversion;
use super::ledger::{FieldEntry, Ledger, ObjectEntry, State, form};
use super::{Declaration, others};
use crate::catalog::declared::{Declared, Document};
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Definitions, MigrationStep, ObjectDef, Options, Registry, resolve};
use crate::store::sync_log::{Entry, Kind};
use crate::value::{FieldId, ObjectId, loose};

pub(super) struct Plan {
    pub previous: Option<Arc<Declared>>,
    pub next: Arc<Declared>,
    pub changes: Changes,
}

/// What every tenant has to follow. With no field, a pair stands for the whole object.
#[derive(Default)]
pub(super) struct Changes {
    pub demoted: Vec<(ObjectId, Option<FieldId>)>,
    pub deleted: Vec<(ObjectId, Option<FieldId>)>,
    pub conversions: Vec<Conversion>,
    pub entries: Vec<Entry>,
    /// What the files leave unclear, each with the migration that would settle it.
    pub ambiguities: Vec<String>,
}

impl Plan {
    pub fn new(
        previous: Option<Arc<Declared>>,
        declaration: &Declaration,
        destructive: bool,
    ) -> Result<Self> {
        // Ids cannot be carried over before the types are known, so this resolves with ids of its own.
        let mut trial = declaration.definitions.clone();
        trial.assign_ids();
        let types =
            resolve(&trial, None, Options { lenient: declaration.lenient, ..Options::default() })?.registry;

        let mut definitions = declaration.definitions.clone();
        let mut ledger =
            previous.as_ref().map(|previous| previous.document.ledger.clone()).unwrap_or_default();
        let taken = ledger.taken();
        let mut changes = Changes::default();
        if let Some(previous) = &previous {
            changes.compare(previous, &mut ledger, &mut definitions, &types, destructive)?;
        }
        if !changes.ambiguities.is_empty() {
            let message =
                format!("SCHEMA_AMBIGUITY: nothing was changed.\n\n{}", changes.ambiguities.join("\n\n"));
            return Err(Error::new(ErrorCode::SchemaAmbiguity, message));
        }
        definitions.assign_ids_avoiding(&taken);

        let version = previous.as_ref().map_or(1, |previous| previous.version + 1);
        let mut next =
            Declared::new(version, Document { definitions, lenient: declaration.lenient, ledger })?;
        for def in &next.document.definitions.objects {
            changes.record(&mut next.document.ledger, def, &next.registry);
        }
        if let Some(previous) = &previous {
            changes
                .entries
                .extend(others::compare(&previous.document.definitions, &next.document.definitions)?);
        }
        if changes.entries.is_empty() {
            changes.entries.push(Entry::new(Kind::Changed, "", "changed definitions, but no storage"));
        }
        Ok(Self { previous, next: Arc::new(next), changes })
    }
}

impl Changes {
    /// Gives `definitions` the ids and storage that they already have, and moves the rest out of the ledger's
    /// way.
    fn compare(
        &mut self,
        previous: &Declared,
        ledger: &mut Ledger,
        definitions: &mut Definitions,
        types: &Registry,
        destructive: bool,
    ) -> Result<()> {
        for def in &definitions.objects {
            self.rename(ledger, def);
        }
        for def in &mut definitions.objects {
            let Some((entry, typed)) = ledger.named(&def.name).zip(types.object_named(&def.name)) else {
                continue;
            };
            def.id = Some(entry.id);
            if def.runtime {
                for field in &mut def.fields {
                    field.id = entry.named(&field.name).map(|field| field.id);
                }
                continue;
            }
            def.table = entry.table.clone().or(def.table.take());
            if entry.state == State::Tenants {
                self.entries.push(Entry::new(
                    Kind::Promoted,
                    &def.name,
                    "promoted the object, with its records",
                ));
            }
            Attributes { changes: self, previous, entry, typed, destructive }.compare(def)?;
        }
        for entry in ledger.0.iter_mut().filter(|entry| entry.state == State::Declared) {
            let def = definitions.objects.iter().find(|def| def.id == Some(entry.id));
            if def.is_some_and(|def| !def.runtime) {
                continue;
            }
            if destructive && def.is_none() {
                entry.state = State::Deleted;
                self.deleted.push((entry.id, None));
                self.entries.push(Entry::new(
                    Kind::Deleted,
                    &entry.name,
                    "deleted the object, with its records",
                ));
            } else {
                entry.state = State::Tenants;
                entry.fields.iter_mut().for_each(|field| field.state = field.state.max(State::Tenants));
                self.demoted.push((entry.id, None));
                self.entries.push(Entry::new(
                    Kind::Demoted,
                    &entry.name,
                    "demoted the object to runtime, with its records",
                ));
            }
        }
        Ok(())
    }

    fn rename(&mut self, ledger: &mut Ledger, def: &ObjectDef) {
        if ledger.named(&def.name).is_some_and(|entry| entry.state == State::Declared) {
            return;
        }
        for migration in &def.migrations {
            for step in &migration.steps {
                if let MigrationStep::RenameObject { from, .. } = step
                    && loose(from) != loose(&def.name)
                    && let Some(entry) = ledger.named(from).filter(|entry| entry.version < migration.version)
                {
                    entry.name.clone_from(&def.name);
                    let renamed =
                        Entry::new(Kind::Renamed, &def.name, format!("renamed the object from `{from}`"));
                    self.entries.push(Entry { version: Some(migration.version), ..renamed });
                    return;
                }
            }
        }
    }

    /// Enters an object, now that it has its ids, in the ledger.
    fn record(&mut self, ledger: &mut Ledger, def: &ObjectDef, registry: &Registry) {
        let Some(object) = def.id.and_then(|id| registry.find(id)) else { return };
        let state = if def.runtime { State::Tenants } else { State::Declared };
        if ledger.0.iter().all(|entry| entry.id != object.id) {
            let name = def.name.clone();
            ledger.0.push(ObjectEntry {
                id: object.id,
                name,
                table: None,
                state,
                version: 0,
                fields: Vec::new(),
            });
            self.entries.push(Entry::new(Kind::Added, &def.name, "added the object"));
        }
        let Some(entry) = ledger.0.iter_mut().find(|entry| entry.id == object.id) else { return };
        entry.state = state;
        entry.table = def.table.clone().or(entry.table.take());
        entry.version =
            def.migrations.iter().map(|migration| migration.version).fold(entry.version, u32::max);
        for def in &def.fields {
            let Some(field) = def.id.and_then(|id| object.fields.get(&id)) else { continue };
            let (name, column) = (def.name.clone(), def.column.clone());
            let new = FieldEntry { id: field.id, name, column, state, form: form(field) };
            match entry.fields.iter_mut().find(|known| known.id == field.id) {
                // The tenants' copies are as they were when they got them.
                Some(_) if state == State::Tenants => {}
                Some(known) => *known = new,
                None => entry.fields.push(new),
            }
        }
    }
}
