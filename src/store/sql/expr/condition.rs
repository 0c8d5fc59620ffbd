//! Comparisons, and the plainer form that they can take where false and null are alike.

use super::Compiler;
use crate::error::Result;
use crate::formula::{Comparison, Expr, FieldRef, Kind, Op};
use crate::store::sql::{Use, join};
use crate::store::{Dialect, Test};
use crate::value::{FieldId, Type, Value};

impl<'a> Compiler<'_, 'a> {
    /// True where the expression is, and false or null elsewhere.
    pub(super) fn condition(&mut self, expr: &'a Expr) -> Result<String> {
        if let Some(value) = self.constant(expr) {
            return Ok(if value == Value::Bool(true) { "TRUE" } else { "FALSE" }.to_owned());
        }
        let plain = match &expr.kind {
            Kind::And(items) => join(&self.conditions(items)?, "AND"),
            Kind::Or(items) => join(&self.conditions(items)?, "OR"),
            Kind::In(operand, values) => self.test(operand, &Test::In(values.clone()))?,
            Kind::Compare(comparison, left, right) => self.plain_comparison(*comparison, left, right)?,
            _ => None,
        };
        plain.map_or_else(|| self.value(expr), Ok)
    }

    fn conditions(&mut self, items: &'a [Expr]) -> Result<Vec<String>> {
        items.iter().map(|item| self.condition(item)).collect()
    }

    fn plain_comparison(
        &mut self,
        comparison: Comparison,
        left: &'a Expr,
        right: &'a Expr,
    ) -> Result<Option<String>> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Matches);
        let (operand, value) = match (self.constant(left), self.constant(right)) {
            (_, Some(value)) => (left, value),
            (Some(value), _) if comparison == Comparison::Equal => (right, value),
            _ if comparison == Comparison::Matches || is_equality && is_own_id(right) => {
                return self.equality(left, right).map(Some);
            }
            _ if is_equality && is_own_id(left) => return self.equality(right, left).map(Some),
            _ => return Ok(None),
        };
        let test = match comparison {
            Comparison::Equal if value.is_null() => {
                return Ok(Some(format!("({} IS NULL)", self.value(operand)?)));
            }
            _ if value.is_null() => return Ok(Some("FALSE".to_owned())),
            Comparison::Equal | Comparison::Matches => Test::Eq(value),
            Comparison::Less => Test::Lt(value),
            Comparison::LessOrEqual => Test::Lte(value),
            Comparison::Greater => Test::Gt(value),
            Comparison::GreaterOrEqual => Test::Gte(value),
        };
        self.test(operand, &test)
    }

    /// Tests a field as a filter would, with the same indexes. None if `operand` is not a field.
    fn test(&mut self, operand: &'a Expr, test: &Test) -> Result<Option<String>> {
        if let Kind::Follow(id, field) = &operand.kind
            && self.departed(id, field.object).is_none()
        {
            let (rows, source, field) = self.target(id, field)?;
            let test = self.sql.test(Use::Check, source, field, test)?;
            return Ok(Some(format!("EXISTS (SELECT 1 FROM {rows} AND {test})")));
        }
        let Some((source, field)) = self.as_field(operand)? else { return Ok(None) };
        self.sql.test(Use::Find, source, field, test).map(Some)
    }

    /// An equality that need not hold when both sides are null.
    fn equality(&mut self, left: &'a Expr, right: &'a Expr) -> Result<String> {
        let right = self.value(right)?;
        match self.as_field(left)? {
            Some((source, field)) if field.lookup.is_some() => self.sql.points_at(source, field, &right),
            _ => Ok(format!("{} = {right}", self.value(left)?)),
        }
    }

    pub(super) fn comparison(
        &mut self,
        comparison: Comparison,
        left: &'a Expr,
        right: &'a Expr,
    ) -> Result<String> {
        let (first, second) = (self.value(left)?, self.value(right)?);
        let operator = match comparison {
            // PostgreSQL sees through the `CASE` only when it has the values, and so would plan at every run.
            Comparison::Matches if self.constant(right).is_none_or(|value| value.is_null()) => {
                return Ok(format!(
                    "CASE WHEN {second} IS NOT NULL THEN {first} IS NOT DISTINCT FROM {second} END"
                ));
            }
            Comparison::Equal | Comparison::Matches => {
                return Ok(format!("({first} IS NOT DISTINCT FROM {second})"));
            }
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        };
        Ok(match (self.sql.dialect, &left.ty) {
            // Either may be too long for an integer, and so be text.
            (Dialect::Sqlite, ty @ Type::Decimal { .. }) => {
                format!(
                    "({} {operator} 0)",
                    self.sql.operation(Op::Order, &[(first, ty), (second, ty)], &Type::Int)
                )
            }
            (Dialect::Postgres, Type::Text) => format!("(({first}) COLLATE \"C\" {operator} {second})"),
            _ => format!("({first} {operator} {second})"),
        })
    }
}

fn is_own_id(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Field { field: FieldRef { id: FieldId::ID, .. }, .. })
}
