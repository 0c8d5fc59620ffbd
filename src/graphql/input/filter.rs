//! The `filter` argument.

use std::sync::Arc;

use super::{Member, Reader, entries, items, member, value};
use crate::error::{Error, Result};
use crate::metadata::{Field, Lookup, Object, Relation, RelationKind};
use crate::store::{Filter, Test};
use crate::value::{FieldId, Json, Type, Value};

impl Reader<'_> {
    /// A filter that is absent or null matches everything.
    pub fn filter(&self, object: &Object, json: &Json) -> Result<Filter> {
        all(json, |key, json| match key {
            "_and" => self.filters(object, json).map(Filter::All),
            "_or" => self.filters(object, json).map(Filter::Any),
            "_not" => self.filter(object, json).map(not),
            _ => match member(object, key)? {
                Member::Field(field) => all(json, |operator, operand| test(field, operator, operand)),
                Member::Lookup(field, lookup) => self.through_lookup(field.id, lookup, json),
                Member::Relation(relation) => self.through_relation(relation, json),
            },
        })
    }

    /// The filter of a bulk write, where a variable left out must not come to mean every record.
    pub fn bulk_filter(&self, object: &Object, json: &Json) -> Result<Filter> {
        let filter = self.filter(object, json)?;
        if constant(&filter) == Some(true) {
            return Err(Error::bad_input(
                "The filter has no condition. To write every record, say so with `id: {isNull: false}`",
            ));
        }
        Ok(filter)
    }

    fn filters(&self, object: &Object, json: &Json) -> Result<Vec<Filter>> {
        items(json).iter().map(|item| self.filter(object, item)).collect()
    }

    fn through_lookup(&self, field: FieldId, lookup: &Lookup, json: &Json) -> Result<Filter> {
        let on =
            |target: &Object, filter| Filter::Lookup { field, target: target.id, filter: Box::new(filter) };
        if lookup.union.is_none() {
            let target = self.target(lookup)?;
            return Ok(unless_empty(self.filter(target, json)?, |filter| on(target, filter)));
        }
        // A record points at one target, so conditions on several are alternatives.
        let mut alternatives = Vec::new();
        for target in &lookup.targets {
            let target = self.object(*target)?;
            if let Some(json) = json.get(&target.names.one) {
                alternatives.push(on(target, self.filter(target, not_null(&target.names.one, json)?)?));
            }
        }
        Ok(if alternatives.is_empty() { Filter::EVERYTHING } else { Filter::Any(alternatives) })
    }

    fn through_relation(&self, relation: &Arc<Relation>, json: &Json) -> Result<Filter> {
        let target = self.object(relation.target)?;
        let some = |filter| Filter::Related(relation.clone(), Box::new(filter));
        if relation.kind == RelationKind::HasOne {
            return Ok(unless_empty(self.filter(target, json)?, some));
        }
        all(json, |quantifier, json| {
            let filter = self.filter(target, json)?;
            Ok(match quantifier {
                "some" => some(filter),
                "none" => not(some(filter)),
                _ => not(some(not(filter))),
            })
        })
    }
}

/// The conjunction of an input object's entries.
fn all(json: &Json, condition: impl Fn(&str, &Json) -> Result<Filter>) -> Result<Filter> {
    let mut conditions = Vec::new();
    for (key, json) in entries(json) {
        match condition(key, not_null(key, json)?).map_err(|error| error.at(key))? {
            Filter::All(inner) => conditions.extend(inner),
            single => conditions.push(single),
        }
    }
    Ok(match <[Filter; 1]>::try_from(conditions) {
        Ok([single]) => single,
        Err(conditions) => Filter::All(conditions),
    })
}

fn not_null<'a>(key: &str, json: &'a Json) -> Result<&'a Json> {
    if json.is_null() {
        return Err(Error::bad_input(format!(
            "`{key}` cannot be null in a filter: leave it out, or use `isNull`"
        )));
    }
    Ok(json)
}

fn not(filter: Filter) -> Filter {
    Filter::Not(Box::new(filter))
}

/// With its variables left out, a condition on a related record is absent, not a test that there is one.
fn unless_empty(filter: Filter, wrap: impl FnOnce(Filter) -> Filter) -> Filter {
    if matches!(&filter, Filter::All(conditions) if conditions.is_empty()) { filter } else { wrap(filter) }
}

fn test(field: &Field, operator: &str, operand: &Json) -> Result<Filter> {
    let one = || value(operand, &field.ty);
    let many = || items(operand).iter().map(|item| value(item, &field.ty)).collect::<Result<Vec<_>>>();
    let text = || Ok::<_, Error>(value(operand, &Type::Text)?.to_text(&Type::Text));
    let list = || one().map(|list| if let Value::List(items) = list { items } else { Vec::new() });
    let (holds, test) = match operator {
        "eq" | "neq" => (operator == "eq", Test::Eq(one()?)),
        "in" | "notIn" => (operator == "in", Test::In(many()?)),
        "isNull" => (operand == true, Test::IsNull),
        "lt" => (true, Test::Lt(one()?)),
        "lte" => (true, Test::Lte(one()?)),
        "gt" => (true, Test::Gt(one()?)),
        "gte" => (true, Test::Gte(one()?)),
        "contains" => (true, Test::Contains(text()?)),
        "startsWith" => (true, Test::StartsWith(text()?)),
        "endsWith" => (true, Test::EndsWith(text()?)),
        "like" => (true, Test::Like(text()?)),
        "hasAny" => (true, Test::HasAny(list()?)),
        "hasAll" => (true, Test::HasAll(list()?)),
        _ => return Err(Error::internal(format_args!("no test for the operator {operator}"))),
    };
    let filter = Filter::Field(field.id, test);
    Ok(if holds { filter } else { not(filter) })
}

/// What the filter says of every record alike, if it looks at none of them.
fn constant(filter: &Filter) -> Option<bool> {
    let fold = |filters: &[Filter], decisive: bool| {
        let values: Vec<_> = filters.iter().map(constant).collect();
        if values.contains(&Some(decisive)) {
            Some(decisive)
        } else {
            values.iter().all(Option::is_some).then_some(!decisive)
        }
    };
    match filter {
        Filter::All(filters) => fold(filters, false),
        Filter::Any(filters) => fold(filters, true),
        Filter::Not(filter) => constant(filter).map(|value| !value),
        Filter::Field(_, Test::In(values)) if values.is_empty() => Some(false),
        Filter::Related(_, filter) => constant(filter).filter(|value| !value),
        _ => None,
    }
}
