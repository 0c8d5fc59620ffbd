//! Checking an application with no database.

use std::sync::Arc;

use super::GatewayBuilder;
use crate::access::Shape;
use crate::datasets;
use crate::error::Result;
use crate::graphql::Schemas;
use crate::metadata::{Problem, Problems, Registry, Role};

impl GatewayBuilder {
    /// Checks the files, declarations and datasets as `plinth check` does, with no database, and returns the warnings.
    pub fn check(&self) -> Result<Vec<String>> {
        let (_, warnings) = self.examine()??;
        Ok(warnings.iter().map(Problem::summary).collect())
    }

    /// The declared registry with its warnings, or else all the problems.
    pub(crate) fn examine(&self) -> Result<Result<(Arc<Registry>, Problems), Problems>> {
        let application = match self.inspect()? {
            Ok(application) => application,
            Err(problems) => return Ok(Err(problems)),
        };
        let (registry, mut problems) = (application.registry, application.warnings);
        datasets::check(&application.files, &registry, &mut problems);
        if problems.has_errors() {
            return Ok(Err(problems));
        }
        let owner = Shape::new(registry.clone(), &[Role::OWNER.to_owned()]);
        Schemas::new(Arc::new(self.load_settings()?)).prove(&owner)?;
        Ok(Ok((registry, problems)))
    }
}
