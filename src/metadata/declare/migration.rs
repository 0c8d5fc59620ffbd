//! The builder of migrations.

use super::FieldKind;
use crate::metadata::{MigrationDef, MigrationStep, Origin};

/// A migration, for [`ObjectBuilder::migration`](super::ObjectBuilder::migration). Its steps run in order.
#[derive(Clone, Debug)]
#[must_use]
pub struct MigrationBuilder(pub(super) MigrationDef);

/// The steps that bring an object's stored records to `version`.
pub fn migration(version: u32) -> MigrationBuilder {
    MigrationBuilder(MigrationDef {
        version,
        description: None,
        steps: Vec::new(),
        origin: Origin::default(),
    })
}

impl MigrationBuilder {
    /// Keeps an attribute's data under a new name.
    pub fn rename_attribute(self, from: &str, to: &str) -> Self {
        self.step(MigrationStep::RenameAttribute { from: from.to_owned(), to: to.to_owned() })
    }

    /// Converts an attribute's values by `transform`: `toString`, `toNumber`, `toBoolean`, `toDate`, or a formula.
    pub fn change_type(self, attribute: &str, from: FieldKind, to: FieldKind, transform: &str) -> Self {
        let (attribute, transform) = (attribute.to_owned(), Some(transform.to_owned()));
        self.step(MigrationStep::ChangeType { attribute, from: Some(from), to, transform })
    }

    /// Deletes an attribute with its data.
    pub fn remove_attribute(self, attribute: &str) -> Self {
        self.step(MigrationStep::RemoveAttribute { attribute: attribute.to_owned() })
    }

    /// Takes over the records of the object that was named `from`.
    pub fn rename_object(self, from: &str) -> Self {
        self.step(MigrationStep::RenameObject { from: from.to_owned(), to: None })
    }

    /// Moves records from each old option to a new one, or to none.
    pub fn map_options(self, attribute: &str, map: &[(&str, Option<&str>)]) -> Self {
        let map = map.iter().map(|(old, new)| ((*old).to_owned(), new.map(str::to_owned))).collect();
        self.step(MigrationStep::MapOptions { attribute: attribute.to_owned(), map })
    }

    fn step(mut self, step: MigrationStep) -> Self {
        self.0.steps.push(step);
        self
    }
}
