//! Comparisons and other tests.

use std::sync::Arc;

use super::convert::{by_option, common_type};
use super::names::reads_current_user;
use super::{Checker, Operand, Outcome, noun, repeatable};
use crate::formula::syntax::Syntax;
use crate::formula::{Comparison, Context, Expr, Kind, Op, Pattern, Problem};
use crate::value::{Type, Value};

impl Checker<'_> {
    pub(super) fn comparison(&mut self, comparison: Comparison, left: &Syntax, right: &Syntax) -> Outcome {
        let operands = [self.operand(left)?, self.operand(right)?];
        self.compare(comparison, operands)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, operands: [Operand; 2]) -> Outcome {
        let ty = common_type(&operands)?;
        let [left, right] = operands;
        let span = left.span.start..right.span.end.max(left.span.end);
        let (left, right) = (self.comparable(left, &ty)?, self.comparable(right, &ty)?);
        let is_null = |expr: &Expr| expr.as_literal() == Some(&Value::Null);
        match &ty {
            _ if comparison == Comparison::Equal && is_null(&right) => Ok(left.null_test()),
            _ if comparison == Comparison::Equal && is_null(&left) => Ok(right.null_test()),
            Type::MultiSelect(_) | Type::Tags => {
                Err(Problem::new(&span, "lists cannot be compared").hint("use INCLUDES(list, item)"))
            }
            Type::Json => Err(Problem::new(&span, "JSON cannot be compared")),
            _ if comparison == Comparison::Equal => Ok(self.equal(left, right)),
            Type::Bool | Type::Id => Err(Problem::new(&span, format!("{} has no order", noun(&ty)))),
            Type::Select(choices) => {
                let rank = |expr| by_option(expr, choices, Type::Int, |rank, _| Value::Int(rank));
                Ok(rank(left).compared(comparison, rank(right)))
            }
            Type::Text => {
                let lower = |expr| Expr::apply(Op::Lower, [expr], Type::Text);
                Ok(lower(left).compared(comparison, lower(right)))
            }
            _ => Ok(left.compared(comparison, right)),
        }
    }

    /// Converts an operand for a comparison, where a text that names no option is only a warning.
    fn comparable(&mut self, operand: Operand, ty: &Type) -> Outcome {
        let names_option = matches!(ty, Type::Select(_)) && operand.as_text_literal().is_some();
        if matches!(ty, Type::MultiSelect(_) | Type::Tags) && operand.as_text_literal().is_some() {
            return Err(operand.mismatch("a list").hint("use INCLUDES(list, item)"));
        }
        match self.convert(operand, ty) {
            Err(problem) if names_option => {
                self.warnings.push(problem);
                // No option has an empty id.
                Ok(Expr::literal(Value::Text(String::new()), ty.clone()))
            }
            outcome => outcome,
        }
    }

    /// Whether `expr` is a `$currentUser` value that must match nothing when it is null.
    fn is_wary_of(&self, expr: &Expr) -> bool {
        matches!(self.site.context, Context::Role | Context::View) && reads_current_user(expr)
    }

    fn equal(&self, left: Expr, right: Expr) -> Expr {
        match (self.is_wary_of(&left), self.is_wary_of(&right)) {
            (false, false) => left.compared(Comparison::Equal, right),
            (false, true) => left.compared(Comparison::Matches, right),
            (true, false) => right.compared(Comparison::Matches, left),
            (true, true) => {
                let known = left.clone().null_test().negated();
                let arms = vec![(known, left.compared(Comparison::Matches, right))];
                Expr::new(Kind::Case(arms, Box::new(Expr::literal(Value::Null, Type::Bool))), Type::Bool)
            }
        }
    }

    pub(super) fn membership(&mut self, operand: &Syntax, items: &[Syntax]) -> Outcome {
        let mut operands = vec![self.operand(operand)?];
        for item in items {
            operands.push(self.operand(item)?);
        }
        let ty = common_type(&operands)?;
        let items = operands.split_off(1);
        let operand = operands.remove(0);
        let mut values = Vec::new();
        if ty.is_ordered() && !self.is_wary_of(&operand.expr) {
            for item in items.iter().filter(|item| item.expr.as_literal().is_some()) {
                let literal = self.comparable(item.clone(), &ty)?;
                values.extend(literal.as_literal().filter(|value| !value.is_null()).cloned());
            }
        }
        if values.len() == items.len() && values.len() > 1 {
            return Ok(Expr::new(Kind::In(Box::new(self.comparable(operand, &ty)?), values), Type::Bool));
        }
        repeatable(&operand, items.len())?;
        let mut tests = Vec::new();
        for item in items {
            tests.push(self.compare(Comparison::Equal, [operand.clone(), item])?);
        }
        Ok(Expr::new(Kind::Or(tests), Type::Bool))
    }

    pub(super) fn between(&mut self, [value, low, high]: &[Syntax; 3]) -> Outcome {
        let (value, low, high) = (self.operand(value)?, self.operand(low)?, self.operand(high)?);
        let above = self.compare(Comparison::GreaterOrEqual, [value.clone(), low])?;
        let below = self.compare(Comparison::LessOrEqual, [value, high])?;
        Ok(Expr::new(Kind::And(vec![above, below]), Type::Bool))
    }

    /// Text, or an option's value. Other types must be converted in so many words.
    pub(super) fn text(&mut self, syntax: &Syntax) -> Outcome {
        let operand = self.operand(syntax)?;
        if !operand.is_untyped() && !matches!(operand.expr.ty, Type::Text | Type::Select(_)) {
            let hint =
                if operand.expr.ty.is_ordered() { "use TEXT(value)" } else { "use INCLUDES(list, item)" };
            return Err(operand.mismatch("text").hint(hint));
        }
        self.convert(operand, &Type::Text)
    }

    pub(super) fn text_test(&mut self, op: Op, text: &Syntax, other: &Syntax) -> Outcome {
        Ok(Expr::apply(op, [self.text(text)?, self.text(other)?], Type::Bool))
    }

    pub(super) fn regex(&mut self, text: &Syntax, pattern: &Syntax) -> Outcome {
        let (text, operand) = (self.text(text)?, self.operand(pattern)?);
        let problem = |message: String| Problem::new(&pattern.span, message);
        let source =
            operand.as_text_literal().ok_or_else(|| problem("expected a pattern in quotes".to_owned()))?;
        let pattern =
            Pattern::new(source).map_err(|fault| problem(format!("the pattern is invalid: {fault}")))?;
        Ok(Expr::new(Kind::Regex(Box::new(text), Arc::new(pattern)), Type::Bool))
    }

    pub(super) fn includes(&mut self, list: &Syntax, item: &Syntax) -> Outcome {
        let (list, item) = (self.operand(list)?, self.operand(item)?);
        let item = match &list.expr.ty {
            Type::MultiSelect(choices) => self.comparable(item, &Type::Select(choices.clone()))?,
            Type::Tags => self.convert(item, &Type::Text)?,
            _ => return Err(list.mismatch("a list").hint("use `=` for a select, or CONTAINS for text")),
        };
        Ok(Expr::apply(Op::Includes, [list.expr.or(Value::List(Vec::new())), item], Type::Bool))
    }
}

/// Whether a value is null, white space or an empty list.
pub(super) fn is_blank(expr: Expr) -> Expr {
    let size = match expr.ty {
        Type::Text => Expr::apply(Op::Length, [Expr::apply(Op::Trim, [expr], Type::Text)], Type::Int),
        Type::MultiSelect(_) | Type::Tags => Expr::apply(Op::Size, [expr], Type::Int),
        _ => return expr.null_test(),
    };
    size.or(Value::Int(0)).compared(Comparison::Equal, Expr::int(0))
}
