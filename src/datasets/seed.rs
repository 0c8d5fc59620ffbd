//! Loads the application's datasets for an environment.

use super::dataset::Dataset;
use super::load::{self, Job};
use super::{DatasetDef, Environment, Loader, Mode, Summary, order};
use crate::error::{Error, Result};
use crate::metadata::{Problem, Problems};
use crate::value::ObjectId;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SeedOptions {
    pub environment: Environment,
    /// Whether the seeded objects are emptied first.
    pub reset: bool,
}

impl Loader<'_> {
    pub async fn seed(&self, options: SeedOptions) -> Result<Summary> {
        let (registry, files) = (self.caller.registry(), self.files);
        let mut problems = Problems::default();
        let declared = DatasetDef::all(files, &mut problems);
        let chosen = declared.iter().filter(|def| def.loads_in(options.environment));
        let datasets = chosen.filter_map(|def| Dataset::declared(def, registry, files, &mut problems));
        let mut datasets = order::sort(datasets.collect());
        if problems.has_errors() {
            return Err(Error::bad_input(format!(
                "The datasets have errors, so nothing was loaded\n\n{problems}"
            )));
        }
        for dataset in &mut datasets {
            // A reset spares users, so their rows have records to meet.
            if options.reset && dataset.object.id == ObjectId::USER && dataset.mode == Mode::Insert {
                dataset.mode = Mode::Upsert;
            }
        }
        let job = Job { datasets: &datasets, declared: &declared, reset: options.reset, dry_run: false };
        let mut summary = load::run(self, job).await?;
        summary.notes.extend(problems.iter().map(Problem::summary));
        Ok(summary)
    }
}
