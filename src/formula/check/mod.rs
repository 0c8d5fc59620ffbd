//! The type checker: resolves names, infers types and lowers the syntax to an [`Expr`].

mod arithmetic;
mod branches;
mod compare;
mod convert;
mod functions;
mod names;
mod outline;
mod rollup;

pub(crate) use outline::outline;

use super::syntax::{Form, Syntax};
use super::{Checked, Context, Expr, Kind, Mention, Named, Op, Problem, Site, Span, parser};
use crate::value::{ObjectId, Type, Value};

/// Bounds on an expression with the formulas that it reads written out, which is how SQL gets it.
const MAX_SIZE: usize = 3_000;
const MAX_DEPTH: usize = 160;

type Outcome<T = Expr> = Result<T, Problem>;

/// Checks an expression. With `expected`, the result is converted to exactly that type.
pub(crate) fn check(source: &str, site: Site<'_>, expected: Option<&Type>) -> Outcome<Checked> {
    let syntax = parser::parse(source, site.max_depth())?;
    let mut checker = Checker::new(site);
    let mut expr = match expected {
        Some(ty) => checker.expect(&syntax, ty)?,
        None => arithmetic::presentable(checker.infer(&syntax)?),
    };
    if matches!(site.context, Context::Formula) {
        expr = arithmetic::fitted(expr);
    }
    Ok(checker.finish(expr))
}

pub(super) struct Checker<'a> {
    site: Site<'a>,
    /// The objects of the rollups around the node being checked, the innermost last.
    rollups: Vec<ObjectId>,
    /// Whether `a || b` may be a fallback, as it may in a template.
    fallbacks: bool,
    warnings: Vec<Problem>,
    mentions: Vec<Mention>,
}

/// A checked node that may yet be converted, with its place for any problem in doing so.
#[derive(Clone)]
struct Operand {
    expr: Expr,
    span: Span,
}

impl<'a> Checker<'a> {
    pub fn new(site: Site<'a>) -> Self {
        Self { site, rollups: Vec::new(), fallbacks: false, warnings: Vec::new(), mentions: Vec::new() }
    }

    pub fn with_fallbacks(self) -> Self {
        Self { fallbacks: true, ..self }
    }

    pub fn finish<T>(mut self, value: T) -> Checked<T> {
        self.warnings.dedup();
        Checked { value, warnings: self.warnings, mentions: self.mentions }
    }

    pub fn infer(&mut self, syntax: &Syntax) -> Outcome {
        self.lower(syntax, None)
    }

    fn operand(&mut self, syntax: &Syntax) -> Outcome<Operand> {
        Ok(Operand { expr: self.infer(syntax)?, span: syntax.span.clone() })
    }

    /// Checks a node and converts it to `ty`.
    fn expect(&mut self, syntax: &Syntax, ty: &Type) -> Outcome {
        let expr = self.lower(syntax, Some(ty))?;
        self.convert(Operand { expr, span: syntax.span.clone() }, ty)
    }

    /// `wanted` reaches the branches of a choice, so that each can name an option.
    fn lower(&mut self, syntax: &Syntax, wanted: Option<&Type>) -> Outcome {
        let span = &syntax.span;
        let expr = match &syntax.form {
            Form::Null => Ok(Expr::literal(Value::Null, Type::Text)),
            Form::Bool(flag) => Ok(Expr::literal(Value::Bool(*flag), Type::Bool)),
            Form::Number(digits) => arithmetic::number(digits, span),
            Form::Text(text) => Ok(Expr::text(text)),
            Form::Path(path) => self.path(path),
            Form::Call(name, arguments) => self.call(name, arguments, wanted),
            Form::Rollup { function, subject, filter } => self.rollup(function, subject, filter.as_deref()),
            Form::Arithmetic(op, left, right) => self.arithmetic(*op, left, right),
            Form::Negative(inner) => self.negative(inner),
            Form::Duration(..) => Err(Problem::new(span, "a duration can only follow a date and `+` or `-`")),
            Form::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            Form::In(operand, items) => self.membership(operand, items),
            Form::Between(parts) => self.between(parts),
            Form::Like(text, pattern) => self.text_test(Op::Like, text, pattern),
            Form::IsNull(inner) => self.infer(inner).map(Expr::null_test),
            Form::Not(inner) => self.expect(inner, &Type::Bool).map(Expr::negated),
            Form::And(items) => self.logic(Kind::And, items),
            Form::Or(items) if self.fallbacks => self.fallback(items),
            Form::Or(items) => self.logic(Kind::Or, items),
            Form::Case { operand, arms, otherwise } => {
                self.case(operand.as_deref(), arms, otherwise.as_deref(), wanted)
            }
        };
        bounded(expr?, span)
    }

    fn logic(&mut self, kind: fn(Vec<Expr>) -> Kind, items: &[Syntax]) -> Outcome {
        let mut conditions = Vec::new();
        for item in items {
            conditions.push(self.expect(item, &Type::Bool)?);
        }
        Ok(Expr::new(kind(conditions), Type::Bool))
    }

    fn mention(&mut self, span: &Span, named: Named) {
        self.mentions.push(Mention { span: span.clone(), named });
    }
}

fn bounded(expr: Expr, span: &Span) -> Outcome {
    let fault = match expr {
        Expr { size, .. } if size > MAX_SIZE => "is too large",
        Expr { depth, .. } if depth > MAX_DEPTH => "nests too deeply",
        _ => return Ok(expr),
    };
    Err(Problem::new(
        span,
        format!("the expression {fault}, counting the formulas and lookups that it reads"),
    ))
}

/// Refuses to repeat `operand` when the copies alone would pass the bound on size.
fn repeatable(operand: &Operand, times: usize) -> Outcome<()> {
    if operand.expr.size.saturating_mul(times) > MAX_SIZE {
        return Err(Problem::new(&operand.span, "the expression is too large to compare so many times"));
    }
    Ok(())
}

/// A type as a problem names it.
fn noun(ty: &Type) -> &'static str {
    match ty {
        Type::Bool => "true or false",
        Type::Int | Type::Float | Type::Decimal { .. } => "a number",
        Type::Text => "text",
        Type::Date => "a date",
        Type::Time => "a time",
        Type::DateTime => "a datetime",
        Type::Id => "a record",
        Type::Select(_) => "an option",
        Type::MultiSelect(_) | Type::Tags => "a list",
        Type::Json => "JSON",
    }
}

impl Operand {
    /// `NULL` and a handler's result take whichever type is asked of them.
    fn is_untyped(&self) -> bool {
        matches!(self.expr.kind, Kind::Literal(Value::Null) | Kind::Handler(..))
    }

    fn as_text_literal(&self) -> Option<&str> {
        self.expr.as_literal()?.as_text().filter(|_| self.expr.ty == Type::Text)
    }

    fn mismatch(&self, expected: &str) -> Problem {
        Problem::new(&self.span, format!("expected {expected}, but this is {}", noun(&self.expr.ty)))
    }
}
