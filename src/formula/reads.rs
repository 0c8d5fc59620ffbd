//! What an expression depends on.

use super::{Expr, Kind};
use crate::value::{FieldId, ObjectId};

/// What an expression reads, not looking inside the formula fields among it. No list has repeats.
#[derive(Debug, Default)]
pub(crate) struct Reads {
    /// Fields of the record itself.
    pub own: Vec<FieldId>,
    /// Fields of other records: through lookups, in rollups, or of `$currentUser`.
    pub others: Vec<(ObjectId, FieldId)>,
    /// The names after `env.`.
    pub env: Vec<String>,
}

impl Expr {
    pub fn reads(&self) -> Reads {
        let mut reads = Reads::default();
        self.collect(&mut reads);
        reads
    }

    fn collect(&self, reads: &mut Reads) {
        match &self.kind {
            Kind::Field { level: 0, field } | Kind::Prior(field) => add(&mut reads.own, field.id),
            Kind::Field { field, .. } | Kind::Follow(_, field) => {
                add(&mut reads.others, (field.object, field.id))
            }
            Kind::Env(name) => add(&mut reads.env, name.clone()),
            _ => {}
        }
        for child in self.children() {
            child.collect(reads);
        }
    }

    /// Whether the value can depend on stored records of `object`, through formulas too.
    pub fn queries(&self, object: ObjectId) -> bool {
        self.contains(&|node| match &node.kind {
            Kind::Follow(_, field) => field.object == object,
            Kind::Rollup(rollup) => rollup.object == object,
            _ => false,
        })
    }

    /// Whether the value comes from literals and `env` alone, so that no record or caller can choose it.
    pub fn is_fixed(&self) -> bool {
        !self.contains(&|node| {
            node.field().is_some()
                || matches!(node.kind, Kind::Rollup(_) | Kind::IsNew | Kind::Actor(_) | Kind::Handler(..))
        })
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
