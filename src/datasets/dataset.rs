//! A table that is ready to be loaded into an object.

use std::sync::Arc;

use super::cells::{self, Calendar};
use super::columns::{Column, Survey, field_for, survey};
use super::table::{Row, Table};
use super::{DatasetDef, Mode, Reading, totals};
use crate::error::{Error, Result};
use crate::metadata::{Field, Files, Object, Origin, Problems, Registry};
use crate::value::{FieldId, Json, ObjectId, Value, suggestion};

pub(super) struct Dataset {
    pub object: Arc<Object>,
    pub table: Table,
    pub survey: Survey,
    /// None makes every row a new record.
    pub key: Option<Arc<Field>>,
    /// Whether a row with no key is an error, rather than a new record.
    pub needs_key: bool,
    pub mode: Mode,
    pub run_automation: bool,
    /// `validate.requiredFields`, and whether a blank counts as missing.
    pub required: (Vec<Arc<Field>>, bool),
    pub package: Option<usize>,
    pub origin: Origin,
}

impl Dataset {
    pub fn new(object: &Arc<Object>, mut table: Table, reading: &Reading, mode: Mode) -> Result<Self> {
        let mut survey = survey(&table, object, reading)?;
        if table.is_empty_file() && mode == Mode::Replace {
            let message =
                "it is empty, and replacing would delete every record; give it a header if that is meant";
            return Err(Error::bad_input(message).at(&table.name));
        } else if table.is_empty_file() {
            survey.notes.push("it is empty".to_owned());
        }
        table.footer = totals::row(&table, &survey)?;
        if let Some(number) = table.footer {
            survey.rows -= 1;
            survey.notes.push(format!("row {number} is passed over, since it totals the others"));
        }
        Ok(Self {
            object: object.clone(),
            survey,
            table,
            key: None,
            needs_key: false,
            mode,
            run_automation: false,
            required: (Vec::new(), false),
            package: None,
            origin: Origin::default(),
        })
    }

    /// Reports what is wrong with the definition or the shape of its rows, at the key that it concerns.
    pub fn declared(
        def: &DatasetDef,
        registry: &Registry,
        files: &Files,
        problems: &mut Problems,
    ) -> Option<Self> {
        let mut refuse = |place: Origin, error: Error| {
            problems.error(&place, error.message());
        };
        let at = |key| def.origin.key(key);
        let object = object_named(registry, &def.object).map_err(|error| refuse(at("object"), error)).ok()?;
        let key =
            declared_key(object, def.external_id.as_deref()).map_err(|error| refuse(at("externalId"), error));
        let required = def.validate.required_fields.iter().enumerate().filter_map(|(index, name)| {
            let place = at("validate").key("requiredFields").item(index);
            field_named(object, name).map_err(|error| refuse(place, error)).ok().cloned()
        });
        let required = (required.collect(), def.validate.strict_required);
        let reading = def.reading();
        let dataset = records(def, object, files, &reading)
            .and_then(|table| Self::new(object, table, &reading, def.mode));
        let dataset = dataset.map_err(|error| refuse(at("records"), error)).ok()?;
        let (rows, least) = (dataset.survey.rows, def.validate.min_records);
        if rows < least {
            let message =
                format!("the dataset for `{}` has {rows} rows, and minRecords is {least}", object.name);
            refuse(at("validate").key("minRecords"), Error::bad_input(message));
        }
        let (run_automation, package, origin) = (def.run_automation, def.package, def.origin.clone());
        let dataset = Self { run_automation, required, package, origin, ..dataset };
        dataset.keyed_by(key.ok()?).map_err(|error| refuse(at("externalId"), error)).ok()
    }

    /// Makes every row need a value of `field`, and be matched by it.
    pub fn keyed_by(self, field: &Arc<Field>) -> Result<Self> {
        let name = &field.name;
        if field.formula().is_some() || field.lookup.is_some() || !field.ty.is_ordered() {
            return Err(Error::bad_input(format!(
                "`{name}` cannot identify rows: use a stored text, number or date"
            )));
        }
        if self.survey.rows > 0 && self.column_of(field.id).is_none() {
            let message =
                format!("{} has no column for `{name}`, which identifies its rows", self.table.name);
            return Err(Error::bad_input(message));
        }
        if field.id == FieldId::ID && self.survey.rows > 0 && !self.survey.has_own_ids {
            let message =
                format!("the ids in {} are not those of `{}` records", self.table.name, self.object.name);
            return Err(Error::bad_input(message));
        }
        Ok(Self { key: Some(field.clone()), needs_key: true, ..self })
    }

    pub fn fields(&self) -> impl Iterator<Item = &Arc<Field>> {
        self.survey.columns.iter().filter_map(|column| match column {
            Column::Field(field, _) => Some(field),
            _ => None,
        })
    }

    /// The objects that its columns point at.
    pub fn targets(&self) -> impl Iterator<Item = ObjectId> {
        self.fields()
            .filter_map(|field| field.lookup.as_ref())
            .flat_map(|lookup| lookup.targets.iter().copied())
    }

    pub fn column_of(&self, field: FieldId) -> Option<usize> {
        self.survey
            .columns
            .iter()
            .position(|column| matches!(column, Column::Field(own, _) if own.id == field))
    }

    /// The column in which `row` has the field. Rows of a list may each spell its key their own way.
    pub fn cell_of(&self, row: &Row, field: FieldId) -> Option<usize> {
        let holds = |index: &usize| matches!(self.survey.columns.get(*index), Some(Column::Field(own, _)) if own.id == field);
        row.cells.iter().map(|(index, _)| *index).find(holds)
    }

    /// The row's value of a field in its stored form; null if it has none, or a bad one.
    pub fn value(&self, row: &Row, field: &Field, calendar: &Calendar) -> Value {
        let value = self.cell_of(row, field.id).and_then(|index| match self.survey.columns.get(index)? {
            Column::Field(_, style) => cells::read(row.get(index)?, field, *style, calendar).ok(),
            _ => None,
        });
        match value {
            Some(value) if field.id != FieldId::ID => field.accept(value.clone()).unwrap_or(value),
            value => value.unwrap_or_default(),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.table.notes.iter().chain(&self.survey.notes).map(|note| format!("{}: {note}", self.table.name))
    }
}

fn records(def: &DatasetDef, object: &Object, files: &Files, reading: &Reading) -> Result<Table> {
    match &def.records {
        Json::Array(rows) => Table::inline(rows, &def.origin.key("records")),
        Json::String(name) => {
            let file = files.find(name, &def.origin).cloned().ok_or_else(|| {
                let names = files.iter().filter_map(|file| file.path.rsplit('/').next());
                Error::not_found(format!("there is no seed file `{name}`{}", suggestion(name, names)))
            })?;
            let path = file.path.clone();
            Table::open(&path, Arc::new(move || file.open()), reading, &|name| {
                field_for(object, name).is_some()
            })
        }
        _ => Err(Error::bad_input("`records` must be a list of rows, or the name of a seed file")),
    }
}

/// A dataset's `externalId`. An object with no `name` falls back on its first unique field.
pub(super) fn declared_key<'a>(object: &'a Object, name: Option<&str>) -> Result<&'a Arc<Field>> {
    if let Some(name) = name {
        return field_named(object, name);
    }
    object.field_named("name").or_else(|| unique_fields(object).next()).ok_or_else(|| {
        Error::bad_input(format!("`{}` has no `name` field, so the dataset needs an externalId", object.name))
    })
}

/// The fields whose value alone tells a record, other than its id.
pub(super) fn unique_fields(object: &Object) -> impl Iterator<Item = &Arc<Field>> {
    let indexed =
        |field: &Field| object.indexes.iter().any(|index| index.unique && index.fields == [field.id]);
    object.fields.values().filter(move |field| {
        (field.unique || field.autonumber.is_some() || indexed(field))
            && field.lookup.is_none()
            && !field.id.is_built_in()
    })
}

pub(super) fn object_named<'a>(registry: &'a Registry, name: &str) -> Result<&'a Arc<Object>> {
    let plural =
        || registry.objects().find(|object| object.names.many.eq_ignore_ascii_case(&name.replace('_', "")));
    registry.object_named(name).or_else(plural).ok_or_else(|| {
        let names = registry.objects().map(|object| object.name.as_str());
        Error::not_found(format!("there is no object `{name}`{}", suggestion(name, names)))
    })
}

pub(super) fn field_named<'a>(object: &'a Object, name: &str) -> Result<&'a Arc<Field>> {
    field_for(object, name).ok_or_else(|| {
        let names = object.fields.values().map(|field| field.name.as_str());
        Error::not_found(format!("`{}` has no field `{name}`{}", object.name, suggestion(name, names)))
    })
}
