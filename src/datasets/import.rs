//! Loads one file into one object.

use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use super::columns::field_for;
use super::dataset::{Dataset, field_named, object_named, unique_fields};
use super::load::{self, Job};
use super::table::{Opener, Table};
use super::{DatasetDef, Loader, Mode, Reading, Summary};
use crate::error::{Error, Result};
use crate::metadata::{Field, Problems};
use crate::value::FieldId;

pub(crate) struct ImportOptions<'a> {
    pub object: &'a str,
    /// `-` is standard input.
    pub path: &'a Path,
    pub external_id: Option<&'a str>,
    pub mode: Mode,
    pub reading: Reading,
    pub run_automation: bool,
    pub dry_run: bool,
}

impl Loader<'_> {
    pub async fn import(&self, options: ImportOptions<'_>) -> Result<Summary> {
        let object = object_named(self.caller.registry(), options.object)?;
        let name = options.path.display().to_string();
        let opener =
            opener(options.path).map_err(|error| Error::bad_input(format!("Cannot read {name}: {error}")))?;
        let table = Table::open(&name, opener, &options.reading, &|name| field_for(object, name).is_some())?;
        let mut dataset = Dataset::new(object, table, &options.reading, options.mode)?;
        dataset.run_automation = options.run_automation;
        if let Some(field) = options.external_id {
            dataset = dataset.keyed_by(field_named(object, field)?)?;
        } else {
            dataset.key = likely_key(&dataset).cloned();
            dataset.survey.notes.push(match (&dataset.key, options.mode) {
                (Some(key), _) => format!(
                    "rows are matched to records by `{}`; --external-id names another field",
                    key.name
                ),
                (None, Mode::Update | Mode::Ignore) if dataset.survey.rows > 0 => {
                    return Err(Error::bad_input(format!(
                        "No column of {name} identifies records; pass --external-id"
                    )));
                }
                (None, _) => {
                    "no column identifies records, so every row is new; --external-id names one".to_owned()
                }
            });
        }
        let declared = DatasetDef::all(self.files, &mut Problems::default());
        let job = Job { datasets: &[dataset], declared: &declared, reset: false, dry_run: options.dry_run };
        load::run(self, job).await
    }
}

/// The id of an export, or else a unique field, or else the name. Names may repeat among new records.
fn likely_key(dataset: &Dataset) -> Option<&Arc<Field>> {
    let object = &dataset.object;
    let id = object.fields.get(&FieldId::ID).filter(|_| dataset.survey.has_own_ids);
    let name =
        object.field_named("name").filter(|field| field.lookup.is_none() && dataset.mode != Mode::Insert);
    id.into_iter()
        .chain(unique_fields(object))
        .chain(name)
        .find(|field| dataset.column_of(field.id).is_some())
}

fn opener(path: &Path) -> std::io::Result<Opener> {
    if path.is_file() {
        let path = path.to_owned();
        return Ok(Arc::new(move || Ok(Box::new(std::fs::File::open(&path)?))));
    }
    // A pipe can be read only once.
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        std::io::stdin().read_to_end(&mut bytes)?;
    } else {
        std::fs::File::open(path)?.read_to_end(&mut bytes)?;
    }
    let bytes = bytes::Bytes::from(bytes);
    Ok(Arc::new(move || Ok(Box::new(Cursor::new(bytes.clone())))))
}
