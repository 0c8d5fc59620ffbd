//! Gives definitions their stable ids and storage names.

use super::{Definitions, FieldDef};

impl Definitions {
    /// Fills in each missing id, table, column, option id and option name, and sets `system`.
    /// What is already there, carried over from the stored metadata, is kept and avoided.
    pub fn assign_ids(&mut self) {
        self.assign_ids_avoiding(&[]);
    }

    /// The same, also avoiding the ids and storage names in `taken`, such as those of demoted fields.
    pub fn assign_ids_avoiding(&mut self, taken: &[super::ObjectDef]) {
        todo!()
    }
}

impl FieldDef {
    /// Gives each new option its id and GraphQL name, which then never change.
    pub fn name_options(&mut self) {
        todo!()
    }
}
