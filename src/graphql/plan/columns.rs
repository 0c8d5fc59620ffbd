//! The columns that a selection on records reads.

use std::sync::Arc;

use super::{Cell, Fetch, Work};
use crate::access::Shape;
use crate::graphql::schema::Resolver;
use crate::metadata::{Action, Field};
use crate::store::Column;
use crate::value::FieldId;

impl Fetch {
    /// How a field of these records gets its value. The columns that it needs are added.
    pub(super) fn work(&mut self, resolver: &Resolver, shape: &Shape) -> Work {
        Work::Cell(match resolver {
            Resolver::Field(field) => Cell::Field(field.clone(), self.column(Column::Field(field.id))),
            Resolver::Version => Cell::Version(self.column(Column::Version)),
            Resolver::Can => Cell::Can {
                update: self.column(Column::Can(Action::Update)),
                delete: self.column(Column::Can(Action::Delete)),
            },
            Resolver::Label => Cell::Label(self.label(shape)),
            Resolver::Values => Cell::Values(self.readable_fields(shape)),
            Resolver::Lookup(field) => return Work::Lookup(self.column(Column::Field(field.id))),
            other => return Work::Resolve(other.clone()),
        })
    }

    /// Where `column` is in the result, adding it if it is new. The id is always first.
    pub(super) fn column(&mut self, column: Column) -> usize {
        if column == Column::Field(FieldId::ID) {
            return 0;
        }
        let known = self.columns.iter().position(|known| *known == column);
        1 + known.unwrap_or_else(|| {
            self.columns.push(column);
            self.columns.len() - 1
        })
    }

    fn readable_fields(&mut self, shape: &Shape) -> Vec<(Arc<Field>, usize)> {
        let object = self.object.clone();
        let readable =
            object.fields.values().filter(|field| shape.allows_field(object.id, field.id, Action::Read));
        readable.map(|field| (field.clone(), self.column(Column::Field(field.id)))).collect()
    }
}
