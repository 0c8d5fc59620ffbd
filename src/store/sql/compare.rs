//! Compiles the test of one field.

use rust_decimal::{Decimal, RoundingStrategy};

use super::mirrored::can_seek;
use super::pattern::prefix_range;
use super::{Place, Source, Sql, Use, fold};
use crate::error::Result;
use crate::metadata::{Field, FieldKind, Storage};
use crate::store::text::among;
use crate::store::{Dialect, Param, SqlType, Test, codec, mirror};
use crate::value::{Type, Value};

/// The left side of a comparison, and the form that the right side must take to meet it.
#[derive(Clone, Copy)]
struct Operand<'a> {
    sql: &'a str,
    ty: &'a Type,
    form: fn(Dialect, &Type, &str) -> String,
}

fn plain(_: Dialect, _: &Type, value: &str) -> String {
    value.to_owned()
}

fn folded(dialect: Dialect, _: &Type, value: &str) -> String {
    fold(dialect, value)
}

impl<'a> Sql<'a> {
    pub(super) fn test(
        &mut self,
        purpose: Use,
        source: Source<'a>,
        field: &'a Field,
        test: &Test,
    ) -> Result<String> {
        if matches!(test, Test::IsNull) {
            return Ok(format!("({}) IS NULL", self.field(source, field)?));
        }
        let ty = &field.ty;
        self.holds(source, field, |sql, value| {
            let found = match purpose {
                Use::Find => sql.by_mirror(source, field, |sql, key| sql.key_test(key, ty, test))?,
                Use::Check => None,
            };
            // Indexes hold text folded, so they find more than is equal.
            let exact_text = *ty == Type::Text && matches!(test, Test::Eq(_) | Test::In(_));
            let found = match found {
                Some(found) if !exact_text => return Ok(found),
                None if exact_text && has_folded_index(source, field) => {
                    sql.compare(Operand { sql: &fold(sql.dialect, value), ty, form: folded }, test)?
                }
                found => found,
            };
            let mut exact = sql.value_test(value, ty, test)?;
            if sql.dialect == Dialect::Postgres
                && matches!(field.storage, Storage::Extra)
                && ty.has_few_values()
            {
                // PostgreSQL guesses that one row in 200 matches, and of a test it cannot see into, half.
                exact = format!("coalesce({exact}, FALSE)");
            }
            Ok(found.map_or_else(|| exact.clone(), |found| format!("({found} AND {exact})")))
        })
    }

    /// The test on a field's `key` in `attribute_index`, if that can serve it. For text it may match more.
    pub(super) fn key_test(&mut self, key: &str, ty: &Type, test: &Test) -> Result<Option<String>> {
        match test {
            _ if !can_seek(ty, test) => Ok(None),
            Test::StartsWith(prefix) => Ok(prefix_range(prefix).map(|range| self.within(key, range))),
            _ => self.compare(Operand { sql: key, ty, form: mirror::key }, test),
        }
    }

    fn value_test(&mut self, value: &str, ty: &Type, test: &Test) -> Result<String> {
        let condition = match (test, ty) {
            (Test::HasAny(items), _) => Some(self.list_has(value, items, false)),
            (Test::HasAll(items), _) => Some(self.list_has(value, items, true)),
            (Test::Contains(_) | Test::StartsWith(_) | Test::EndsWith(_) | Test::Like(_), _) => {
                self.text_matches(value, test)?
            }
            (Test::Eq(_) | Test::In(_), _) => self.compare(Operand { sql: value, ty, form: plain }, test)?,
            (_, Type::Text) => {
                self.compare(Operand { sql: &fold(self.dialect, value), ty, form: folded }, test)?
            }
            (_, Type::Select(choices)) => match inequality(test) {
                Some((operator, option)) => {
                    let option = self.bind(option, ty)?;
                    Some(format!("{} {operator} {}", self.rank(value, choices), self.rank(&option, choices)))
                }
                None => None,
            },
            _ => self.compare(Operand { sql: value, ty, form: plain }, test)?,
        };
        Ok(condition.unwrap_or("FALSE".into()))
    }

    /// None if `test` is not a comparison.
    fn compare(&mut self, left: Operand<'_>, test: &Test) -> Result<Option<String>> {
        let (operator, value) = match (test, inequality(test)) {
            (Test::Eq(value), _) => return self.one_of(left, std::slice::from_ref(value)).map(Some),
            (Test::In(values), _) => return self.one_of(left, values).map(Some),
            (_, Some(inequality)) => inequality,
            (_, None) => return Ok(None),
        };
        let mut value = value.clone();
        if let (Value::Decimal(number), Type::Decimal { scale }) = (&mut value, left.ty) {
            // Move the bound to a number that the field can hold, without passing any other.
            let direction = match test {
                Test::Lt(_) | Test::Gte(_) => RoundingStrategy::ToPositiveInfinity,
                _ => RoundingStrategy::ToNegativeInfinity,
            };
            *number = number.round_dp_with_strategy(*scale, direction);
            if !fits(*number, *scale) {
                let every = number.is_sign_positive() == matches!(test, Test::Lt(_) | Test::Lte(_));
                return Ok(Some(if every { format!("{} IS NOT NULL", left.sql) } else { "FALSE".into() }));
            }
        }
        let right = self.bind(&value, left.ty)?;
        Ok(Some(format!("{} {operator} {}", left.sql, (left.form)(self.dialect, left.ty, &right))))
    }

    fn one_of(&mut self, left: Operand<'_>, values: &[Value]) -> Result<String> {
        let Operand { sql, ty, form } = left;
        let dialect = self.dialect;
        let possible = values.iter().filter(|value| match (value, ty) {
            (Value::Decimal(number), Type::Decimal { scale }) => fits(*number, *scale),
            _ => true,
        });
        let mut params =
            possible.map(|value| codec::encode(value, ty, dialect)).collect::<Result<Vec<_>>>()?;
        if params.len() < 2 {
            let equal = |param| format!("{sql} = {}", form(dialect, ty, &self.param(param)));
            return Ok(params.pop().map_or("FALSE".into(), equal));
        }
        let array = self.param(Param::Array(codec::sql_type(ty, dialect), params));
        Ok(match (dialect, form(dialect, ty, "value")) {
            (_, item) if item == "value" => among(dialect, sql, &array),
            (Dialect::Sqlite, item) => format!("{sql} IN (SELECT {item} FROM json_each({array}))"),
            (Dialect::Postgres, item) => format!("{sql} IN (SELECT {item} FROM unnest({array}) value)"),
        })
    }

    fn list_has(&mut self, list: &str, items: &[String], all: bool) -> String {
        let items = self.param(Param::Array(SqlType::Text, items.iter().cloned().map(Param::Text).collect()));
        let held = format!("SELECT value FROM json_each({list})");
        match (self.dialect, all) {
            (Dialect::Postgres, false) => format!("{list} ?| {items}"),
            (Dialect::Postgres, true) => format!("{list} ?& {items}"),
            (Dialect::Sqlite, false) => {
                format!("EXISTS ({held} WHERE value IN (SELECT value FROM json_each({items})))")
            }
            (Dialect::Sqlite, true) => {
                format!(
                    "({list} IS NOT NULL AND NOT EXISTS (SELECT value FROM json_each({items}) EXCEPT {held}))"
                )
            }
        }
    }
}

fn inequality(test: &Test) -> Option<(&'static str, &Value)> {
    match test {
        Test::Lt(value) => Some(("<", value)),
        Test::Lte(value) => Some(("<=", value)),
        Test::Gt(value) => Some((">", value)),
        Test::Gte(value) => Some((">=", value)),
        _ => None,
    }
}

/// Whether a field with `scale` places can hold exactly this number.
fn fits(number: Decimal, scale: u32) -> bool {
    let mut scaled = number;
    scaled.rescale(scale);
    scaled == number && scaled.scale() == scale && i64::try_from(scaled.mantissa()).is_ok()
}

fn has_folded_index(source: Source<'_>, field: &Field) -> bool {
    let is_column =
        field.formula().is_none() && !field.is_mirrored() && matches!(source.place, Place::Row(_));
    let in_index =
        source.object.indexes.iter().any(|index| !index.unique && index.fields.contains(&field.id));
    is_column && (field.indexed || in_index || (field.unique && field.kind == FieldKind::Email))
}
