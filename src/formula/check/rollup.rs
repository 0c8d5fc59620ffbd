//! Rollups: figures over the records of an object that match a condition.

use super::arithmetic::{PLACES, exact, fitted, places};
use super::convert::cast;
use super::{Checker, Operand, Outcome};
use crate::formula::syntax::{Form, Name, Syntax};
use crate::formula::{Aggregate, Expr, Kind, Named, Problem, Rollup};
use crate::value::{ObjectId, Type, same_name};

pub(super) const AGGREGATES: [(&str, Aggregate); 7] = [
    ("COUNT", Aggregate::Count),
    ("EXISTS", Aggregate::Exists),
    ("SUM", Aggregate::Sum),
    ("AVG", Aggregate::Avg),
    ("AVERAGE", Aggregate::Avg),
    ("MIN", Aggregate::Min),
    ("MAX", Aggregate::Max),
];

pub(super) fn aggregate(name: &Name) -> Option<Aggregate> {
    AGGREGATES.iter().find(|(known, _)| same_name(known, &name.text)).map(|(_, aggregate)| *aggregate)
}

impl Checker<'_> {
    pub(super) fn rollup(&mut self, function: &Name, subject: &Syntax, filter: Option<&Syntax>) -> Outcome {
        let aggregate = aggregate(function).ok_or_else(|| {
            Problem::new(&function.span, format!("`{}` is not a rollup, so it takes no WHERE", function.text))
                .suggest(&function.text, &AGGREGATES.map(|(name, _)| name))
        })?;
        let object = self.subject(subject)?;
        let is_bare = matches!(&subject.form, Form::Path(path) if path.rest.is_empty());
        if is_bare && !matches!(aggregate, Aggregate::Count | Aggregate::Exists) {
            let hint = format!("write `{}.` and the field's name", self.site.scope.object_name(object));
            return Err(
                Problem::new(&subject.span, "this names an object, but no field to measure").hint(hint)
            );
        }
        self.rollups.push(object);
        let value = if is_bare { None } else { Some(self.operand(subject)?) };
        let filter = filter.map(|filter| self.expect(filter, &Type::Bool)).transpose()?;
        self.rollups.pop();
        measure(Rollup { aggregate, object, value: None, filter }, value)
    }

    fn subject(&mut self, subject: &Syntax) -> Outcome<ObjectId> {
        let scope = self.site.scope;
        let path =
            subject.first_path().ok_or_else(|| Problem::new(&subject.span, "expected an object's name"))?;
        let name = &path.first;
        let object = scope.object(&name.text).ok_or_else(|| {
            Problem::new(&name.span, format!("there is no object `{}`", name.text))
                .suggest(&name.text, &scope.object_names())
        })?;
        self.mention(&name.span, Named::Object(object));
        Ok(object)
    }
}

fn measure(mut rollup: Rollup, value: Option<Operand>) -> Outcome {
    let finish = |rollup, ty| Expr::new(Kind::Rollup(Box::new(rollup)), ty);
    match (rollup.aggregate, value) {
        (Aggregate::Sum | Aggregate::Avg, Some(value)) => {
            if !value.expr.ty.is_number() {
                return Err(value.mismatch("a number"));
            }
            // Floats are added as decimals, so that the order of the rows cannot change the total.
            let is_float = value.expr.ty == Type::Float;
            let value = exact(value.expr);
            let ty = match rollup.aggregate {
                Aggregate::Avg => Type::Decimal { scale: PLACES.max(places(&value.ty)) },
                _ => value.ty.clone(),
            };
            let total = finish(Rollup { value: Some(value), ..rollup }, ty);
            Ok(if is_float { cast(total, &Type::Float) } else { total })
        }
        (Aggregate::Min | Aggregate::Max, Some(value)) => {
            let ty = value.expr.ty.clone();
            if !ty.is_number() && !matches!(ty, Type::Text | Type::Date | Type::Time | Type::DateTime) {
                return Err(value.mismatch("a number, text, a date or a time"));
            }
            Ok(finish(Rollup { value: Some(fitted(value.expr)), ..rollup }, ty))
        }
        // Given a field, COUNT and EXISTS look only at the records that have it.
        (aggregate, value) => {
            let present = value.map(|value| value.expr.null_test().negated());
            rollup.filter = Expr::all(rollup.filter.take().into_iter().chain(present).collect());
            Ok(finish(rollup, if aggregate == Aggregate::Exists { Type::Bool } else { Type::Int }))
        }
    }
}
