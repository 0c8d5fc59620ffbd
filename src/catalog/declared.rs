//! One version of the declared metadata, as a sync stores it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::sync::Ledger;
use crate::error::Result;
use crate::metadata::{Definitions, Extensions, Options, Problems, Registry, Resolved, resolve};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Document {
    /// With every id and storage name filled in.
    pub definitions: Definitions,
    pub lenient: bool,
    pub ledger: Ledger,
}

pub(super) struct Declared {
    pub version: i64,
    pub document: Document,
    /// What every tenant's registry is built on.
    pub registry: Arc<Registry>,
}

impl Declared {
    pub fn new(version: i64, document: Document) -> Result<Self> {
        let options = Options { lenient: document.lenient, ..Options::default() };
        let registry = resolve(&document.definitions, None, options)?.registry;
        Ok(Self { version, document, registry })
    }

    pub fn with(&self, extensions: &Extensions) -> Result<Resolved, Problems> {
        let options =
            Options { lenient: self.document.lenient, declared: Some(&self.registry), max_depth: None };
        resolve(&self.document.definitions, Some(extensions), options)
    }

    /// What a new tenant starts with: its own copy of each `runtime: true` object.
    pub fn first_extensions(&self) -> Extensions {
        let objects = self.document.definitions.objects.iter().filter(|object| object.runtime);
        Extensions { objects: objects.cloned().collect(), ..Extensions::default() }
    }
}
