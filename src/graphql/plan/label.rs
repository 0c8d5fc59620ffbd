//! The columns that a record's `_label` is made from.

use std::sync::Arc;

use super::Fetch;
use crate::access::Shape;
use crate::metadata::{Action, Field, Object};
use crate::store::Column;
use crate::value::FieldId;

/// A title, with what the caller can read of its fields.
pub(in crate::graphql) struct Label {
    pub object: Arc<Object>,
    pub fields: Vec<(Arc<Field>, usize)>,
    /// One for each target of each lookup in the title.
    pub links: Vec<Link>,
}

/// A lookup in a title, which stands for the title of the record that it points at.
pub(in crate::graphql) struct Link {
    pub lookup: FieldId,
    /// The column of that record's id, which is null if the caller cannot read it.
    pub id: usize,
    /// Its own lookups are left out, since titles may name each other in a circle.
    pub label: Label,
}

impl Fetch {
    pub(super) fn label(&mut self, shape: &Shape) -> Label {
        let object = self.object.clone();
        let mut label = self.plain_label(shape, &object, Column::Field);
        for field in readable(shape, &object) {
            let targets = field.lookup.iter().flat_map(|lookup| &lookup.targets);
            let targets = targets.filter(|target| shape.allows(**target, Action::Read));
            for target in targets.filter_map(|target| shape.registry().find(*target)) {
                let lookup = field.id;
                let column = |field| Column::Linked { lookup, target: target.id, field };
                let id = self.column(column(FieldId::ID));
                label.links.push(Link { lookup, id, label: self.plain_label(shape, target, column) });
            }
        }
        label
    }

    fn plain_label(
        &mut self,
        shape: &Shape,
        object: &Arc<Object>,
        column: impl Fn(FieldId) -> Column,
    ) -> Label {
        let fields = readable(shape, object).filter(|field| field.lookup.is_none());
        let fields = fields.map(|field| (field.clone(), self.column(column(field.id)))).collect();
        Label { object: object.clone(), fields, links: Vec::new() }
    }
}

fn readable<'a>(shape: &Shape, object: &'a Object) -> impl Iterator<Item = &'a Arc<Field>> {
    let fields = object.title.fields().into_iter().filter_map(|id| object.fields.get(&id));
    fields.filter(|field| shape.allows_field(object.id, field.id, Action::Read))
}
