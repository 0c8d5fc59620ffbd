//! Checking an application with no database.

use std::sync::Arc;

use super::GatewayBuilder;
use crate::access::Shape;
use crate::error::Result;
use crate::graphql::Schemas;
use crate::metadata::{Problem, Problems, Registry, Role};

impl GatewayBuilder {
    /// Checks the files and declarations as `plinth check` does, with no database, and returns the warnings.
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
        let (registry, problems) = (application.registry, application.warnings);
        if std::env::var_os("META_TIME").is_some() {
            use crate::metadata::*;
            let mut defs = application.declaration.definitions.clone();
            defs.assign_ids();
            let t = std::time::Instant::now();
            let base = resolve(&defs, None, Options::default()).unwrap().registry;
            eprintln!("declared {:?}", t.elapsed());
            let mut added = Addition::new(defs.objects[0].id.unwrap());
            for n in 0..5 {
                added.fields.push(FieldDef {
                    name: format!("own{n}"),
                    kind: Some(FieldKind::Text),
                    id: Some(crate::value::FieldId(0x8000_0000 + n)),
                    ..Default::default()
                });
            }
            let ext = Extensions { additions: vec![added], ..Default::default() };
            let rss = || {
                std::fs::read_to_string("/proc/self/statm")
                    .unwrap()
                    .split(' ')
                    .nth(1)
                    .unwrap()
                    .parse::<usize>()
                    .unwrap()
                    * 4
            };
            let (t, m) = (std::time::Instant::now(), rss());
            let all: Vec<_> = (0..1000)
                .map(|_| {
                    resolve(&defs, Some(&ext), Options { lenient: false, declared: Some(&base) })
                        .unwrap()
                        .registry
                })
                .collect();
            eprintln!("tenant {:?} each, {} KiB in all", t.elapsed() / 1000, rss() - m);
        }
        let owner = Shape::new(registry.clone(), &[Role::OWNER.to_owned()]);
        Schemas::new(Arc::new(self.load_settings()?)).prove(&owner)?;
        Ok(Ok((registry, problems)))
    }
}
