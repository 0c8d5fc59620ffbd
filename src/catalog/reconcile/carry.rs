//! What becomes of one stored value when its field changes.

use std::mem::discriminant;

use super::{Breach, Step};
use crate::access::Caller;
use crate::metadata::{Field, Registry, Storage};
use crate::records::{default_value, is_blank};
use crate::store::mirror::signature::is_signed;
use crate::value::{Choices, ObjectId, Type, Value, loose, round};

/// Whether clients see the same type. A select's enum is the same whatever its options.
pub(in crate::catalog) fn same_graphql_type(a: &Type, b: &Type) -> bool {
    discriminant(a) == discriminant(b)
}

pub(super) fn same_stored_type(a: &Field, b: &Field) -> bool {
    match (a.formula(), b.formula()) {
        (None, None) if a.ty.choices().is_some() => same_graphql_type(&a.ty, &b.ty),
        (None, None) => a.ty == b.ty,
        (a, b) => a.is_some() && b.is_some(),
    }
}

impl Step<'_> {
    /// Whether the values are somewhere other than where the field keeps them.
    pub(super) fn moves(&self) -> bool {
        self.from.is_some_and(|from| match (&from.storage, &self.to.storage) {
            (Storage::Column(from), Storage::Column(to)) => from != to,
            (Storage::Extra, Storage::Extra) => from.id != self.to.id,
            _ => true,
        })
    }

    /// Whether some stored value could have to change, or be refused.
    pub(super) fn rewrites(&self) -> bool {
        let to = self.to;
        let Some(from) = self.from else { return to.required || to.autonumber.is_some() || self.fills() };
        let loses_options = from
            .ty
            .choices()
            .zip(to.ty.choices())
            .is_some_and(|(from, to)| from.options.iter().any(|option| to.by_id(&option.id).is_none()));
        let loses_targets = from
            .lookup
            .as_ref()
            .zip(to.lookup.as_ref())
            .is_some_and(|(from, to)| from.targets.iter().any(|target| !to.targets.contains(target)));
        let newly_required = to.required && !from.required;
        self.moves()
            || newly_required
            || loses_options
            || loses_targets
            || from.kind != to.kind
            || from.constraints != to.constraints
    }

    /// Whether some record now has a value that its signature lacks. Bits that are left over do no harm.
    pub(super) fn outdates_signatures(&self) -> bool {
        let unsigned = |from: &Field| !is_signed(from) || from.id != self.to.id;
        is_signed(self.to) && (self.rewrites() || self.from.is_some_and(unsigned))
    }

    /// Whether records with no value get the default. A checkbox is never blank unless it was cleared.
    fn fills(&self) -> bool {
        self.to.default.is_some() && (self.to.required || self.from.is_none() && self.to.ty == Type::Bool)
    }
}

pub(in crate::catalog) struct Carrier<'a> {
    pub step: Step<'a>,
    pub caller: &'a Caller,
    pub after: &'a Registry,
}

impl Carrier<'_> {
    /// The value for the new field, given one of the old.
    pub fn carry(&self, value: Value) -> Result<Value, Breach> {
        let Step { from, to, .. } = self.step;
        let options = from.and_then(|from| Some((from.ty.choices()?, to.ty.choices()?, from.id == to.id)));
        let value = match (value, options) {
            (Value::Text(id), Some((from, to, same))) => Value::Text(option(&id, from, to, same)?),
            (Value::List(ids), Some((from, to, same))) => {
                Value::List(ids.iter().map(|id| option(id, from, to, same)).collect::<Result<_, _>>()?)
            }
            (Value::Decimal(number), _) => match to.ty {
                Type::Decimal { scale } if round(number, scale) != number => {
                    return Err(Breach::new("precision", format!("it has more than {scale} decimal places")));
                }
                _ => Value::Decimal(number),
            },
            (value, _) => value,
        };
        self.admit(value)
    }

    /// Holds a value that has the new field's type against its constraints.
    pub fn admit(&self, value: Value) -> Result<Value, Breach> {
        let to = self.step.to;
        let value = match (value, &to.lookup) {
            (Value::Id(id), Some(_)) if self.lost(id.object()) => Value::Null,
            (Value::Id(id), Some(lookup)) if !lookup.targets.contains(&id.object()) => {
                return Err(Breach::new("referenceTo", "it points at another object"));
            }
            (value, _) if to.required && is_blank(&value) => Value::Null,
            (value, _) => value,
        };
        let default = || default_value(self.caller, to).unwrap_or_default();
        let value = if value.is_null() && self.step.fills() { default() } else { value };
        match value {
            Value::Null if to.required && to.autonumber.is_none() => {
                Err(Breach::new("required", "a value is required"))
            }
            Value::Null => Ok(Value::Null),
            // Records keep the retired options that a write could not give them.
            value if to.ty.choices().is_some() => Ok(value),
            value => to.accept(value).map_err(|violations| match violations.into_iter().next() {
                Some(violation) => Breach::new(&violation.rule, violation.message),
                None => Breach::new("type", "it is not valid"),
            }),
        }
    }

    fn lost(&self, object: ObjectId) -> bool {
        self.caller.registry().find(object).is_some() && self.after.find(object).is_none()
    }
}

/// Within one field an option is known by its id; between two, by its value.
fn option(id: &str, from: &Choices, to: &Choices, same_field: bool) -> Result<String, Breach> {
    let value = loose(from.value_of(id));
    let kept = to.by_id(id).filter(|_| same_field);
    let found = kept.or_else(|| to.options.iter().find(|option| loose(&option.value) == value));
    found
        .map(|option| option.id.clone())
        .ok_or_else(|| Breach::new(Breach::OPTION, "that is no longer an option"))
}
