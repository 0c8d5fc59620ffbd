//! Reading and resolving what a builder declares, with no database.

use std::sync::Arc;

use super::GatewayBuilder;
use crate::catalog::Declaration;
use crate::error::{Error, Result};
use crate::metadata::{self, Definitions, Files, Options, Problems, Registry};
use crate::settings::Settings;

/// An application whose files and Rust declarations have been read and checked.
pub(crate) struct Application {
    pub files: Files,
    pub declaration: Declaration,
    pub registry: Arc<Registry>,
    pub warnings: Problems,
}

impl GatewayBuilder {
    pub(crate) fn declares_nothing(&self) -> bool {
        let has_own = self.definitions != Definitions::default() || self.embedded.iter().next().is_some();
        self.config.is_none() && !self.demo && !has_own
    }

    pub(crate) fn files(&self) -> Result<Files> {
        let files = match &self.config {
            Some(folder) => Files::from_dir(folder)?,
            None if self.demo => Files::demo(),
            None if self.declares_nothing() => return Err(no_application()),
            None => Files::default(),
        };
        Ok(files.and(self.embedded.clone()))
    }

    /// Needs no database, and reports every problem at once.
    pub(crate) fn application(&self) -> Result<Application> {
        self.inspect()?
            .map_err(|problems| Error::bad_input(format!("The application has problems:\n\n{problems}")))
    }

    /// The same, with the problems that refuse the application kept apart from other failures.
    pub(crate) fn inspect(&self) -> Result<Result<Application, Problems>> {
        let (files, Settings { lenient, limits, .. }) = (self.files()?, self.load_settings()?);
        let options = Options { lenient, declared: None, max_depth: Some(limits.value_depth) };
        let mut problems = Problems::default();
        let definitions = metadata::load(&files, self.definitions.clone(), &mut problems);
        match metadata::resolve(&definitions, None, options) {
            Ok(resolved) if !problems.has_errors() => {
                problems.append(resolved.warnings);
                let declaration = Declaration { definitions, lenient };
                return Ok(Ok(Application {
                    files,
                    declaration,
                    registry: resolved.registry,
                    warnings: problems,
                }));
            }
            Ok(resolved) => problems.append(resolved.warnings),
            Err(more) => problems.append(more),
        }
        Ok(Err(problems))
    }
}

impl Application {
    pub fn warn(&self) {
        if !self.warnings.is_empty() {
            tracing::warn!("Some of what is declared is left out\n\n{}", self.warnings);
        }
    }
}

pub(super) fn no_application() -> Error {
    Error::not_found(
        "There is no `config` folder here. Name one with --config, make one with `plinth init`, \
         or try the demo with `plinth dev`",
    )
}
