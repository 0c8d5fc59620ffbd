//! The functions, one row each, and calls to them and to handlers.

use super::arithmetic::{concatenation, days_apart, hours_between, shifted};
use super::compare::is_blank;
use super::names::{now, today};
use super::rollup::{AGGREGATES, aggregate};
use super::{Checker, Outcome};
use crate::formula::syntax::{Name, Syntax, Unit};
use crate::formula::{Comparison, Context, Expr, Kind, Op, Problem, Span};
use crate::value::{Type, same_name};

/// Each row gives the function's names, its parameters, and what it is lowered to. A parameter that ends
/// in `?` may be left out, and `…` repeats the one before.
type Function =
    (&'static [&'static str], &'static [&'static str], fn(&mut Checker<'_>, &Call<'_>) -> Outcome);

#[rustfmt::skip]
const FUNCTIONS: &[Function] = &[
    (&["AND"], &["condition", "…"], |c, call| c.logic(Kind::And, call.arguments)),
    (&["OR"], &["condition", "…"], |c, call| c.logic(Kind::Or, call.arguments)),
    (&["IF"], &["condition", "then", "else?"], |c, call| c.conditional(call.at(0)?, call.after(0), call.wanted)),
    (&["COALESCE"], &["value", "value", "…"], |c, call| c.coalesce(call.arguments, call.wanted)),
    (&["ISBLANK"], &["value"], |c, call| c.infer(call.at(0)?).map(is_blank)),
    (&["ISNULL"], &["value"], |c, call| c.infer(call.at(0)?).map(Expr::null_test)),
    (&["ISPICKVAL"], &["select", "option"], |c, call| c.comparison(Comparison::Equal, call.at(0)?, call.at(1)?)),
    (&["INCLUDES"], &["list", "item"], |c, call| c.includes(call.at(0)?, call.at(1)?)),

    (&["PRIORVALUE"], &["field"], |c, call| Ok(c.change(call.span, call.at(0)?)?.1)),
    (&["ISCHANGED"], &["field"], |c, call| c.is_changed(call.span, call.at(0)?)),
    (&["ISNEW"], &[], |c, call| c.is_new(call.span)),

    (&["TODAY"], &[], |_, _| Ok(today())),
    (&["NOW"], &[], |_, _| Ok(now())),
    (&["DATEVALUE"], &["datetime"], |c, call| c.date(call, 0)),
    (&["DATEDIFF"], &["later", "earlier"], |c, call| Ok(days_apart(c.date(call, 0)?, c.date(call, 1)?))),
    (&["DAYS_BETWEEN"], &["earlier", "later"], |c, call| Ok(days_apart(c.date(call, 1)?, c.date(call, 0)?))),
    (&["HOURS_DIFF", "HOURS_BETWEEN"], &["earlier", "later"], |c, call| {
        Ok(hours_between(c.expect(call.at(0)?, &Type::DateTime)?, c.expect(call.at(1)?, &Type::DateTime)?))
    }),
    (&["YEAR"], &["date"], |c, call| c.of_date(call, Op::Year, Type::Int)),
    (&["QUARTER"], &["date"], |c, call| c.of_date(call, Op::Quarter, Type::Int)),
    (&["MONTH"], &["date"], |c, call| c.of_date(call, Op::Month, Type::Int)),
    (&["DAY"], &["date"], |c, call| c.of_date(call, Op::Day, Type::Int)),
    (&["CURRENT_QUARTER"], &[], |c, call| c.of_date(call, Op::Quarter, Type::Int)),
    (&["WEEK_START"], &["date?"], |c, call| c.of_date(call, Op::StartOfWeek, Type::Date)),
    (&["MONTH_START"], &["date?"], |c, call| c.of_date(call, Op::StartOfMonth, Type::Date)),
    (&["QUARTER_START"], &["date?"], |c, call| c.of_date(call, Op::StartOfQuarter, Type::Date)),
    (&["YEAR_START"], &["date?"], |c, call| c.of_date(call, Op::StartOfYear, Type::Date)),
    (&["QUARTER_END"], &["date?"], |c, call| {
        let next = shifted(c.of_date(call, Op::StartOfQuarter, Type::Date)?, Op::Add, Expr::int(3), Unit::Months(1));
        Ok(shifted(next, Op::Add, Expr::int(-1), Unit::Days(1)))
    }),

    (&["CONCAT", "CONCATENATE"], &["value", "…"], |c, call| {
        call.arguments.iter().map(|value| c.shown(value)).collect::<Outcome<_>>().map(concatenation)
    }),
    (&["TEXT"], &["value"], |c, call| c.shown(call.at(0)?)),
    (&["LEN", "LENGTH"], &["text"], |c, call| c.of_text(call, Op::Length, Type::Int)),
    (&["UPPER"], &["text"], |c, call| c.of_text(call, Op::Upper, Type::Text)),
    (&["LOWER"], &["text"], |c, call| c.of_text(call, Op::Lower, Type::Text)),
    (&["TRIM"], &["text"], |c, call| c.of_text(call, Op::Trim, Type::Text)),
    (&["CONTAINS"], &["text", "part"], |c, call| c.text_test(Op::Contains, call.at(0)?, call.at(1)?)),
    (&["REGEX"], &["text", "pattern"], |c, call| c.regex(call.at(0)?, call.at(1)?)),

    (&["ROUND"], &["number", "places?"], |c, call| c.round(call.at(0)?, call.arguments.get(1))),
    (&["FLOOR"], &["number"], |c, call| c.whole(Op::Floor, call.at(0)?)),
    (&["CEIL", "CEILING"], &["number"], |c, call| c.whole(Op::Ceil, call.at(0)?)),
    (&["ABS"], &["number"], |c, call| {
        let number = c.number(call.at(0)?)?;
        let ty = number.ty.clone();
        Ok(Expr::apply(Op::Abs, [number], ty))
    }),
];

struct Call<'a> {
    /// Where the function is named.
    span: &'a Span,
    arguments: &'a [Syntax],
    wanted: Option<&'a Type>,
}

impl<'a> Call<'a> {
    fn at(&self, index: usize) -> Outcome<&'a Syntax> {
        self.arguments.get(index).ok_or_else(|| Problem::new(self.span, "an argument is missing"))
    }

    fn after(&self, index: usize) -> &'a [Syntax] {
        self.arguments.get(index + 1..).unwrap_or_default()
    }
}

/// The most arguments that every database takes in one call.
const MAX_ARGUMENTS: usize = 100;

impl Checker<'_> {
    pub(super) fn call(&mut self, name: &Name, arguments: &[Syntax], wanted: Option<&Type>) -> Outcome {
        let Some((_, parameters, lower)) = function(name) else { return self.handler(name, arguments) };
        arity(name, parameters, arguments.len())?;
        lower(self, &Call { span: &name.span, arguments, wanted })
    }

    fn handler(&mut self, name: &Name, arguments: &[Syntax]) -> Outcome {
        let handlers = match self.site.context {
            Context::Workflow { handlers, .. } if aggregate(name).is_none() => Some(handlers),
            _ => None,
        };
        let handler = handlers.into_iter().flatten().find(|handler| same_name(handler, &name.text));
        let handler = handler.ok_or_else(|| unknown(name, handlers))?;
        if !self.rollups.is_empty() {
            return Err(Problem::new(&name.span, "a handler cannot be called inside a rollup"));
        }
        let arguments = arguments.iter().map(|argument| self.infer(argument)).collect::<Outcome<_>>()?;
        Ok(Expr::new(Kind::Handler(handler.clone(), arguments), Type::Json))
    }

    /// An argument as a date; today if it was left out.
    fn date(&mut self, call: &Call<'_>, index: usize) -> Outcome {
        call.arguments.get(index).map_or_else(|| Ok(today()), |argument| self.expect(argument, &Type::Date))
    }

    fn of_date(&mut self, call: &Call<'_>, op: Op, ty: Type) -> Outcome {
        Ok(Expr::apply(op, [self.date(call, 0)?], ty))
    }

    /// A value of any type as text.
    fn shown(&mut self, value: &Syntax) -> Outcome {
        let operand = self.operand(value)?;
        self.convert(operand, &Type::Text)
    }

    fn of_text(&mut self, call: &Call<'_>, op: Op, ty: Type) -> Outcome {
        Ok(Expr::apply(op, [self.text(call.at(0)?)?], ty))
    }
}

fn function(name: &Name) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|(names, ..)| names.iter().any(|known| same_name(known, &name.text)))
}

/// Why a call that names no function is refused, where it could also have named one of `handlers`.
fn unknown(name: &Name, handlers: Option<&[String]>) -> Problem {
    if aggregate(name).is_some() {
        return Problem::new(&name.span, format!("{} needs an object and a WHERE", name.text))
            .hint("write it as in `SUM(line.amount WHERE order_id = _id)`");
    }
    let kind = if handlers.is_some() { "function or handler" } else { "function" };
    let functions = FUNCTIONS.iter().flat_map(|(names, ..)| names.iter().copied());
    let handlers = handlers.into_iter().flatten().map(String::as_str);
    let names: Vec<&str> =
        functions.chain(AGGREGATES.iter().map(|(name, _)| *name)).chain(handlers).collect();
    Problem::new(&name.span, format!("there is no {kind} `{}`", name.text)).suggest(&name.text, &names)
}

/// Checks a call as far as that needs no types.
pub(super) fn callable(name: &Name, arguments: usize) -> Outcome<()> {
    let (_, parameters, _) = function(name).ok_or_else(|| unknown(name, None))?;
    arity(name, parameters, arguments)
}

fn arity(name: &Name, parameters: &[&str], given: usize) -> Outcome<()> {
    let least = parameters.iter().filter(|parameter| !parameter.ends_with(['?', '…'])).count();
    let most = if parameters.contains(&"…") { MAX_ARGUMENTS } else { parameters.len() };
    if (least..=most).contains(&given) {
        return Ok(());
    }
    let count = if least == most { least.to_string() } else { format!("{least} to {most}") };
    let noun = if most == 1 { "argument" } else { "arguments" };
    Err(Problem::new(&name.span, format!("{} takes {count} {noun}, not {given}", name.text)).hint(format!(
        "write {}({})",
        name.text,
        parameters.join(", ")
    )))
}
