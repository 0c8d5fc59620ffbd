//! Every object and attribute that has ever been declared, with its id and its storage. It lets a name that
//! is declared again find its data, and keeps anything else from inheriting it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::metadata::{Field, FieldDef, ObjectDef};
use crate::store::ddl::Place;
use crate::value::{FieldId, ObjectId, Type, loose};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::catalog) struct Ledger(pub(super) Vec<ObjectEntry>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum State {
    Declared,
    /// Demoted, or declared with `runtime: true`.
    Tenants,
    Deleted,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ObjectEntry {
    pub id: ObjectId,
    pub name: String,
    pub table: Option<String>,
    pub state: State,
    /// The last of its migrations that has run.
    pub version: u32,
    pub fields: Vec<FieldEntry>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct FieldEntry {
    pub id: FieldId,
    pub name: String,
    pub column: Option<String>,
    pub state: State,
    /// Equal for fields whose values are stored alike.
    pub form: String,
}

pub(super) fn form(field: &Field) -> String {
    let form = match &field.ty {
        _ if field.formula().is_some() => "computed",
        Type::Decimal { scale } => return format!("decimal {scale}"),
        Type::Bool => "boolean",
        Type::Int => "integer",
        Type::Float => "float",
        Type::Text => "text",
        Type::Date => "date",
        Type::Time => "time",
        Type::DateTime => "datetime",
        Type::Id => "lookup",
        Type::Select(_) => "select",
        Type::MultiSelect(_) => "multiselect",
        Type::Tags => "tags",
        Type::Json => "json",
    };
    form.to_owned()
}

impl Ledger {
    /// The declared object of this name, or else the last one that was.
    pub(super) fn named(&mut self, name: &str) -> Option<&mut ObjectEntry> {
        let name = loose(name);
        let live = self.0.iter_mut().rev().filter(|entry| entry.state != State::Deleted);
        live.filter(|entry| loose(&entry.name) == name).min_by_key(|entry| entry.state)
    }

    /// The ids and storage names that nothing new may be given.
    pub(super) fn taken(&self) -> Vec<ObjectDef> {
        let field = |entry: &FieldEntry| FieldDef {
            id: Some(entry.id),
            column: entry.column.clone(),
            ..FieldDef::default()
        };
        let object = |entry: &ObjectEntry| ObjectDef {
            id: Some(entry.id),
            table: entry.table.clone(),
            fields: entry.fields.iter().map(field).collect(),
            ..ObjectDef::default()
        };
        self.0.iter().map(object).collect()
    }

    /// The tables and columns in use.
    pub(super) fn storage(&self) -> BTreeSet<Place> {
        let mut places = BTreeSet::new();
        for object in self.0.iter().filter(|object| object.state != State::Deleted) {
            let Some(table) = &object.table else { continue };
            let live = object.fields.iter().filter(|field| field.state != State::Deleted);
            let columns = live.filter_map(|field| field.column.clone()).map(Some).chain([None]);
            places.extend(columns.map(|column| Place { table: table.clone(), column }));
        }
        places
    }
}

impl ObjectEntry {
    /// The declared attribute of this name, or else the last one that was.
    pub fn named(&mut self, name: &str) -> Option<&mut FieldEntry> {
        let name = loose(name);
        let live = self.fields.iter_mut().rev().filter(|entry| entry.state != State::Deleted);
        live.filter(|entry| loose(&entry.name) == name).min_by_key(|entry| entry.state)
    }
}
