//! Compiles expressions to SQL. Every fragment is a single operand, safe beside any operator.

mod condition;
mod operation;
mod or_null;
mod regex;
mod subquery;

use super::{Place, Source, Sql, join};
use crate::access::Rule;
use crate::error::{Error, Result};
use crate::formula::{Expr, FieldRef, Inputs, Kind};
use crate::metadata::{Action, Field};
use crate::store::{Param, codec};
use crate::value::{Type, Value};

/// What becomes of a result that its type cannot hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Overflow {
    Fails,
    IsNull,
}

impl<'a> Sql<'a> {
    /// A computed field's value. Any user may have added a runtime one, so it must not fail the reads of others.
    pub(super) fn formula(&mut self, source: Source<'a>, field: &Field, expr: &'a Expr) -> Result<String> {
        let own = if field.system { Overflow::Fails } else { Overflow::IsNull };
        let (inputs, overflow) = (self.inputs(source), self.overflow.unwrap_or(own));
        self.compile(source, inputs, Some(overflow), |compiler| compiler.value(expr))
    }

    /// The value of a rule's or a workflow's expression, held as `store::codec` holds its type. It overflows as it
    /// would in memory.
    pub fn expr_given(&mut self, source: Source<'a>, expr: &'a Expr, inputs: Inputs<'a>) -> Result<String> {
        self.compile(source, inputs, Some(Overflow::Fails), |compiler| compiler.value(expr))
    }

    /// True where the expression is, and false or null elsewhere. Unlike its value, indexes can serve it.
    pub fn condition(&mut self, source: Source<'a>, expr: &'a Expr) -> Result<String> {
        self.compile(source, self.inputs(source), None, |compiler| compiler.condition(expr))
    }

    fn compile(
        &mut self,
        source: Source<'a>,
        inputs: Inputs<'a>,
        overflow: Option<Overflow>,
        part: impl FnOnce(&mut Compiler<'_, 'a>) -> Result<String>,
    ) -> Result<String> {
        let outer = std::mem::replace(&mut self.overflow, overflow);
        let sql = part(&mut Compiler { sql: self, sources: vec![source], inputs, guarded: false });
        self.overflow = outer;
        sql
    }

    fn overflow_is_null(&self) -> bool {
        self.overflow == Some(Overflow::IsNull)
    }

    /// The name of one of `store::functions`, in the form that overflows as it should here.
    fn function(&self, name: &str) -> String {
        format!("{name}{}", if self.overflow_is_null() { "_or_null" } else { "" })
    }

    fn inputs(&self, source: Source<'a>) -> Inputs<'a> {
        let record = match source.place {
            Place::Memory(record) if self.unrestricted || self.caller.shape.is_system() => Some(record),
            _ => None,
        };
        Inputs { record, ..self.caller.inputs() }
    }
}

struct Compiler<'s, 'a> {
    sql: &'s mut Sql<'a>,
    /// The record, then the row of each rollup around the node being compiled.
    sources: Vec<Source<'a>>,
    inputs: Inputs<'a>,
    /// Whether the node is already kept from rows that the caller cannot read.
    guarded: bool,
}

impl<'a> Compiler<'_, 'a> {
    /// The value of what is the same on every row. It is bound, so that an index can seek it.
    fn constant(&self, expr: &Expr) -> Option<Value> {
        self.inputs.evaluate(expr).ok()
    }

    fn value(&mut self, expr: &'a Expr) -> Result<String> {
        if let Some(value) = self.constant(expr) {
            return self.literal(&value, &expr.ty);
        }
        match &expr.kind {
            Kind::Field { .. } | Kind::Prior(_) => self.field(expr),
            Kind::Follow(id, field) => self.follow(id, field),
            Kind::Rollup(rollup) => self.rollup(rollup, &expr.ty),
            Kind::Apply(op, _) if op.can_fail(&expr.ty) && !self.guarded => self.on_readable_rows(expr),
            Kind::Apply(op, arguments) => self.apply(*op, arguments, &expr.ty),
            Kind::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            Kind::Regex(text, pattern) => self.regex(text, pattern),
            Kind::Case(arms, otherwise) => self.case(arms, otherwise),
            Kind::Map(key, entries) => self.map(key, entries, &expr.ty),
            _ => self.connective(expr),
        }
    }

    fn values(&mut self, exprs: &'a [Expr]) -> Result<Vec<String>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.value(expr)?);
        }
        Ok(values)
    }

    fn connective(&mut self, expr: &'a Expr) -> Result<String> {
        Ok(match &expr.kind {
            Kind::In(operand, values) => format!("coalesce({}, FALSE)", self.among(operand, values)?),
            Kind::IsNull(operand) => format!("({} IS NULL)", self.value(operand)?),
            Kind::Not(operand) => format!("(NOT {})", self.value(operand)?),
            Kind::And(items) => join(&self.values(items)?, "AND").unwrap_or("TRUE".into()),
            Kind::Or(items) => join(&self.values(items)?, "OR").unwrap_or("FALSE".into()),
            Kind::Coalesce(items) => format!("coalesce({})", self.values(items)?.join(", ")),
            _ => return Err(Error::internal("an expression reached SQL without a workflow's values")),
        })
    }

    /// A decimal in mid-calculation may be too long for its stored form. SQLite then gets it as text.
    fn literal(&mut self, value: &Value, ty: &Type) -> Result<String> {
        self.sql.check_size()?;
        let param = match (codec::encode(value, ty, self.sql.dialect), value) {
            (Err(_), Value::Decimal(number)) => {
                self.sql.pick(Param::Text(number.to_string()), Param::Numeric(*number))
            }
            (param, _) => param?,
        };
        Ok(self.sql.param(param))
    }

    fn resolve(&self, field: &FieldRef) -> Result<&'a Field> {
        Ok(self.sql.caller.registry().object(field.object)?.field(field.id)?)
    }

    /// The record and field that `expr` reads, if it is nothing but a field.
    fn as_field(&self, expr: &Expr) -> Result<Option<(Source<'a>, &'a Field)>> {
        let (source, field) = match (&expr.kind, self.inputs.prior) {
            (Kind::Field { level, field }, _) => (self.sources.get(*level).copied(), field),
            (Kind::Prior(field), Some(prior)) => {
                (self.sources.first().map(|source| Source { place: Place::Memory(prior), ..*source }), field)
            }
            _ => return Ok(None),
        };
        let field = self.resolve(field)?;
        Ok(source.map(|source| (source, field)))
    }

    fn field(&mut self, expr: &Expr) -> Result<String> {
        let (source, field) = self.as_field(expr)?.ok_or_else(|| Error::internal("a field has no record"))?;
        self.sql.field(source, field)
    }

    /// Conditions run in any order, and an overflow on a hidden row would give the row away.
    fn on_readable_rows(&mut self, expr: &'a Expr) -> Result<String> {
        let mut readable = Vec::new();
        for source in self.sources.clone() {
            let rule = self.sql.caller.shape.rows(source.object.id, Action::Read);
            if !self.sql.unrestricted && *rule != Rule::Always && matches!(source.place, Place::Row(_)) {
                readable.push(self.sql.rule(source, rule)?);
            }
        }
        self.guarded = true;
        let value = self.value(expr)?;
        self.guarded = false;
        Ok(match join(&readable, "AND") {
            Some(readable) => format!("CASE WHEN {readable} THEN {value} END"),
            None => value,
        })
    }

    fn among(&mut self, operand: &'a Expr, values: &[Value]) -> Result<String> {
        let values =
            values.iter().map(|value| self.literal(value, &operand.ty)).collect::<Result<Vec<_>>>()?;
        Ok(format!("({} IN ({}))", self.value(operand)?, values.join(", ")))
    }

    fn case(&mut self, arms: &'a [(Expr, Expr)], otherwise: &'a Expr) -> Result<String> {
        let mut sql = "CASE".to_owned();
        for (when, then) in arms {
            sql += &format!(" WHEN {} THEN {}", self.value(when)?, self.value(then)?);
        }
        Ok(format!("{sql} ELSE {} END", self.value(otherwise)?))
    }

    fn map(&mut self, key: &'a Expr, entries: &[(String, Value)], ty: &Type) -> Result<String> {
        if entries.is_empty() {
            return self.literal(&Value::Null, ty);
        }
        let mut sql = format!("CASE {}", self.value(key)?);
        for (key, value) in entries {
            sql += &format!(
                " WHEN {} THEN {}",
                self.sql.param(Param::Text(key.clone())),
                self.literal(value, ty)?
            );
        }
        Ok(sql + " END")
    }
}
