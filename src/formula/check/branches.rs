//! Choices between values: `CASE`, `IF`, `COALESCE` and a template's fallbacks.

use super::compare::is_blank;
use super::convert::common_type;
use super::{Checker, Operand, Outcome, repeatable};
use crate::formula::syntax::Syntax;
use crate::formula::{Comparison, Expr, Kind};
use crate::value::{Type, Value};

impl Checker<'_> {
    pub(super) fn case(
        &mut self,
        operand: Option<&Syntax>,
        arms: &[(Syntax, Syntax)],
        otherwise: Option<&Syntax>,
        wanted: Option<&Type>,
    ) -> Outcome {
        let operand = operand.map(|operand| self.operand(operand)).transpose()?;
        let mut conditions = Vec::new();
        for (when, _) in arms {
            conditions.push(match &operand {
                Some(operand) => {
                    repeatable(operand, arms.len())?;
                    let operands = [operand.clone(), self.operand(when)?];
                    self.compare(Comparison::Equal, operands)?
                }
                None => self.expect(when, &Type::Bool)?,
            });
        }
        let results: Vec<&Syntax> = arms.iter().map(|(_, then)| then).chain(otherwise).collect();
        Ok(choice(conditions, self.branches(&results, wanted)?))
    }

    /// `IF(condition, then, else)`
    pub(super) fn conditional(
        &mut self,
        condition: &Syntax,
        results: &[Syntax],
        wanted: Option<&Type>,
    ) -> Outcome {
        let condition = self.expect(condition, &Type::Bool)?;
        Ok(choice(vec![condition], self.branches(&results.iter().collect::<Vec<_>>(), wanted)?))
    }

    pub(super) fn coalesce(&mut self, items: &[Syntax], wanted: Option<&Type>) -> Outcome {
        let (items, ty) = self.branches(&items.iter().collect::<Vec<_>>(), wanted)?;
        Ok(Expr::new(Kind::Coalesce(items), ty))
    }

    /// `a || b` in a template: the first that is not blank, unless all are conditions.
    pub(super) fn fallback(&mut self, items: &[Syntax]) -> Outcome {
        let mut operands = Vec::new();
        for item in items {
            operands.push(self.operand(item)?);
        }
        if operands.iter().all(|operand| operand.expr.ty == Type::Bool) {
            return Ok(Expr::new(
                Kind::Or(operands.into_iter().map(|operand| operand.expr).collect()),
                Type::Bool,
            ));
        }
        let (results, ty) =
            self.unite(operands.clone()).or_else(|_| self.convert_all(operands, Type::Text))?;
        let tried = results.iter().take(items.len().saturating_sub(1));
        Ok(choice(tried.map(|result| is_blank(result.clone()).negated()).collect(), (results, ty)))
    }

    fn branches(&mut self, items: &[&Syntax], wanted: Option<&Type>) -> Outcome<(Vec<Expr>, Type)> {
        let mut operands = Vec::new();
        for item in items {
            operands.push(Operand { expr: self.lower(item, wanted)?, span: item.span.clone() });
        }
        match wanted {
            Some(ty) => self.convert_all(operands, ty.clone()),
            None => self.unite(operands),
        }
    }

    /// Options stay options unless a text among them is none of theirs.
    fn unite(&mut self, operands: Vec<Operand>) -> Outcome<(Vec<Expr>, Type)> {
        let ty = match common_type(&operands)? {
            Type::Select(choices)
                if operands
                    .iter()
                    .filter_map(Operand::as_text_literal)
                    .any(|text| choices.find(text).is_none()) =>
            {
                Type::Text
            }
            ty => ty,
        };
        self.convert_all(operands, ty)
    }

    fn convert_all(&mut self, operands: Vec<Operand>, ty: Type) -> Outcome<(Vec<Expr>, Type)> {
        let converted: Outcome<Vec<Expr>> =
            operands.into_iter().map(|operand| self.convert(operand, &ty)).collect();
        Ok((converted?, ty))
    }
}

/// Pairs conditions with results. A result left over is for when none holds.
fn choice(conditions: Vec<Expr>, (results, ty): (Vec<Expr>, Type)) -> Expr {
    let mut results = results.into_iter();
    let arms = conditions.into_iter().zip(results.by_ref()).collect();
    let otherwise = results.next().unwrap_or_else(|| Expr::literal(Value::Null, ty.clone()));
    Expr::new(Kind::Case(arms, Box::new(otherwise)), ty)
}
