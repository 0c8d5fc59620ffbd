//! Gives definitions their stable ids and storage names.

use std::collections::HashSet;

use super::{Definitions, FieldDef, ObjectDef};
use crate::metadata::naming::{enum_value, hash, snake};
use crate::value::{FieldId, ObjectId, loose};

/// Keeps objects' tables apart from Plinth's own and the database's.
const TABLE_PREFIX: &str = "app_";

/// Leaves room in PostgreSQL's 63 bytes for the names of indexes.
const MAX_STORAGE_NAME: usize = 40;

/// The columns that Plinth, PostgreSQL or SQLite put in every table.
const RESERVED_COLUMNS: &[&str] = &[
    "tenant_id",
    "object_id",
    "id",
    "version",
    "created_at",
    "updated_at",
    "created_by",
    "updated_by",
    "extra",
    "tableoid",
    "xmin",
    "xmax",
    "cmin",
    "cmax",
    "ctid",
    "oid",
    "rowid",
];

impl Definitions {
    /// Fills in each missing id, table, column, option id and option name, and sets `system`.
    /// What is already there, carried over from the stored metadata, is kept and avoided.
    pub fn assign_ids(&mut self) {
        self.assign_ids_avoiding(&[]);
    }

    /// The same, also avoiding the ids and storage names in `taken`, such as those of demoted fields.
    pub fn assign_ids_avoiding(&mut self, taken: &[ObjectDef]) {
        let known = || self.objects.iter().chain(taken);
        let mut ids: HashSet<u32> = known().filter_map(|object| Some(object.id?.0)).collect();
        let mut tables: HashSet<String> = known().filter_map(|object| object.table.clone()).collect();
        for object in &mut self.objects {
            let id = *object.id.get_or_insert_with(|| ObjectId(free_id(&object.name, &mut ids)));
            object.system = !object.runtime;
            if object.system {
                object.table.get_or_insert_with(|| storage_name(TABLE_PREFIX, &object.name, &mut tables));
            }
            let earlier = taken.iter().filter(|earlier| earlier.id == Some(id));
            object.assign_field_ids(&earlier.flat_map(|earlier| &earlier.fields).collect::<Vec<_>>());
        }
    }
}

impl ObjectDef {
    fn assign_field_ids(&mut self, taken: &[&FieldDef]) {
        let known = || self.fields.iter().chain(taken.iter().copied());
        let mut ids: HashSet<u32> = known().filter_map(|field| Some(field.id?.0)).collect();
        let mut columns: HashSet<String> = known().filter_map(|field| field.column.clone()).collect();
        columns.extend(RESERVED_COLUMNS.iter().map(|column| (*column).to_owned()));
        for field in &mut self.fields {
            field.id.get_or_insert_with(|| FieldId(free_id(&field.name, &mut ids)));
            field.system = self.system;
            if field.system && !field.is_computed() {
                field.column.get_or_insert_with(|| storage_name("", &field.name, &mut columns));
            }
            field.name_options();
        }
    }
}

impl FieldDef {
    /// Gives each new option its id and GraphQL name, which then never change.
    pub fn name_options(&mut self) {
        let mut ids: HashSet<String> = self.options.iter().filter_map(|option| option.id.clone()).collect();
        let mut names: HashSet<String> = self.options.iter().filter_map(|o| o.graphql_name.clone()).collect();
        for option in &mut self.options {
            option.id.get_or_insert_with(|| free_name(&option.value, &mut ids));
            option.graphql_name.get_or_insert_with(|| free_name(&enum_value(&option.value), &mut names));
        }
    }
}

/// A hash of the name, above the built-in ids and below those made at run time.
fn free_id(name: &str, taken: &mut HashSet<u32>) -> u32 {
    let mut id = hash(&loose(name)) >> 1;
    while id < 256 || !taken.insert(id) {
        id = (id + 1) & (u32::MAX >> 1);
    }
    id
}

fn storage_name(prefix: &str, name: &str, taken: &mut HashSet<String>) -> String {
    let mut wanted = format!("{prefix}{}", snake(name));
    if wanted.len() > MAX_STORAGE_NAME {
        wanted = format!("{wanted:.*}_{:08x}", MAX_STORAGE_NAME - 9, hash(name));
    }
    free_name(&wanted, taken)
}

fn free_name(wanted: &str, taken: &mut HashSet<String>) -> String {
    let mut name = wanted.to_owned();
    let mut count = 1_usize;
    while !taken.insert(name.clone()) {
        count += 1;
        name = format!("{wanted}_{count}");
    }
    name
}
