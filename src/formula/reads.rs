//! What an expression depends on.

use super::{Expr, Kind};
use crate::value::{Choices, FieldId, ObjectId, Value};

/// What an expression reads, not looking inside the formula fields among it. No list has repeats.
#[derive(Debug, Default)]
pub(crate) struct Reads {
    /// Fields of the record itself.
    pub own: Vec<FieldId>,
    /// Fields of other records: through lookups, in rollups, or of `$currentUser`.
    pub others: Vec<(ObjectId, FieldId)>,
    /// The objects that rollups range over.
    pub rollups: Vec<ObjectId>,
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
            Kind::Rollup(rollup) => add(&mut reads.rollups, rollup.object),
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

    /// Whether the expression itself names the option of `choices` with this id.
    pub fn uses_option(&self, choices: &Choices, id: &str) -> bool {
        let (ty, values) = match &self.kind {
            Kind::Literal(value) => (&self.ty, std::slice::from_ref(value)),
            Kind::In(operand, values) => (&operand.ty, values.as_slice()),
            _ => (&self.ty, [].as_slice()),
        };
        let names = |value: &Value| value.as_text() == Some(id);
        ty.choices().is_some_and(|own| own.graphql_name == choices.graphql_name) && values.iter().any(names)
            || self.children().into_iter().any(|child| child.uses_option(choices, id))
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
