//! Lookups and rollups, as correlated subqueries under the caller's grants.

use super::Compiler;
use crate::error::Result;
use crate::formula::{Aggregate, Expr, FieldRef, Kind, Op, Rollup};
use crate::metadata::Field;
use crate::store::Dialect;
use crate::store::sql::Source;
use crate::value::{ObjectId, Type};

impl<'a> Compiler<'_, 'a> {
    pub(super) fn follow(&mut self, id: &'a Expr, field: &FieldRef) -> Result<String> {
        if let Some(departed) = self.departed(id, field.object) {
            let (id, field) = (self.value(id)?, self.resolve(field)?);
            let reached = self.sql.reaches(&id, departed)?;
            return Ok(format!("CASE WHEN {reached} THEN {} END", self.sql.field(departed, field)?));
        }
        let (rows, source, field) = self.target(id, field)?;
        Ok(format!("(SELECT {} FROM {rows})", self.sql.field(source, field)?))
    }

    /// The deleted record of `target` whose id is `id`, if a path from a record in memory leads to one.
    pub(super) fn departed(&self, id: &Expr, target: ObjectId) -> Option<Source<'a>> {
        let (holder, lookup) = match &id.kind {
            Kind::Field { level, field } => (*self.sources.get(*level)?, field),
            Kind::Follow(inner, field) => (self.departed(inner, field.object)?, field),
            _ => return None,
        };
        self.sql.departed(holder, lookup.id, target)
    }

    /// `table WHERE …` for the record whose id is `id`, with that record and its field.
    pub(super) fn target(
        &mut self,
        id: &'a Expr,
        field: &FieldRef,
    ) -> Result<(String, Source<'a>, &'a Field)> {
        let id = self.value(id)?;
        let scan = self.sql.scan(self.sql.caller.registry().object(field.object)?)?;
        let rows = format!("{} WHERE {} AND {}.id = {id}", scan.table, scan.visible, scan.alias);
        Ok((rows, scan.source, self.resolve(field)?))
    }

    pub(super) fn rollup(&mut self, rollup: &'a Rollup, ty: &Type) -> Result<String> {
        let scan = self.sql.scan(self.sql.caller.registry().object(rollup.object)?)?;
        let guarded = std::mem::replace(&mut self.guarded, false);
        self.sources.push(scan.source);
        let mut rows = format!("{} WHERE {}", scan.table, scan.visible);
        if let Some(filter) = &rollup.filter {
            rows += &format!(" AND {}", self.condition(filter)?);
        }
        let sql = match &rollup.value {
            // In a table of its own, so that the aggregate cannot be taken for one of the outer query.
            Some(value) => {
                let figure = self.figure(rollup.aggregate, &value.ty, ty);
                format!("(SELECT {figure} FROM (SELECT {} AS v FROM {rows}) measured)", self.value(value)?)
            }
            None if rollup.aggregate == Aggregate::Exists => format!("EXISTS (SELECT 1 FROM {rows})"),
            None => format!("(SELECT count(*) FROM {rows})"),
        };
        self.sources.pop();
        self.guarded = guarded;
        Ok(sql)
    }

    /// The aggregate of the column `v`, whose type is `measured`.
    fn figure(&mut self, aggregate: Aggregate, measured: &Type, ty: &Type) -> String {
        let scale = if let Type::Decimal { scale } = measured { *scale } else { 0 };
        let sum = self.sql.pick(
            format!("{}(v, {scale})", self.sql.function("plinth_sum")),
            "coalesce(sum(v), 0)".to_owned(),
        );
        let sum = (sum, &Type::Decimal { scale });
        let by_code_point = self.sql.dialect == Dialect::Postgres && *measured == Type::Text;
        let collation = if by_code_point { " COLLATE \"C\"" } else { "" };
        match aggregate {
            Aggregate::Min => format!("min(v{collation})"),
            Aggregate::Max => format!("max(v{collation})"),
            Aggregate::Avg => self.sql.operation(Op::Divide, &[sum, ("count(v)".to_owned(), &Type::Int)], ty),
            _ => self.sql.operation(Op::Convert, &[sum], ty),
        }
    }
}
