//! The filters of list views and widgets. Each is shorthand for an expression, and is checked as one.

use super::lexer::{quote_name, quote_text};
use super::{Checked, Problem, Site, check};
use crate::value::{Json, Type, excerpt, loose};

/// The names of each operator, and the form that it takes in an expression.
const OPERATORS: [(&[&str], &str); 14] = [
    (&["=", "==", "equals", "eq", "is"], "="),
    (&["!=", "<>", "notEquals", "notEqual", "neq", "ne"], "!="),
    (&[">", "greaterThan", "gt"], ">"),
    (&[">=", "greaterThanOrEqual", "greaterOrEqual", "gte"], ">="),
    (&["<", "lessThan", "lt"], "<"),
    (&["<=", "lessThanOrEqual", "lessOrEqual", "lte"], "<="),
    (&["in"], "IN"),
    (&["not in", "nin"], "NOT IN"),
    (&["is null", "isEmpty"], "IS NULL"),
    (&["is not null", "notNull", "isNotEmpty"], "IS NOT NULL"),
    (&["like"], "LIKE"),
    (&["contains", "includes"], "CONTAINS"),
    (&["between"], "BETWEEN"),
    (&["past_due", "overdue"], "PAST DUE"),
];

/// Named periods: the first day of each, and its length.
const PERIODS: [(&str, &str, &str); 7] = [
    ("today", "TODAY()", "1"),
    ("yesterday", "TODAY() - 1", "1"),
    ("tomorrow", "TODAY() + 1", "1"),
    ("this_week", "WEEK_START()", "7"),
    ("this_month", "MONTH_START()", "1 MONTH"),
    ("this_quarter", "QUARTER_START()", "3 MONTHS"),
    ("this_year", "YEAR_START()", "1 YEAR"),
];

/// Checks one filter of a list view or widget. `value` is null for operators that take none.
/// Problems have no span, since the expression's text is not the author's.
pub(crate) fn filter(site: Site<'_>, field: &str, operator: &str, value: &Json) -> Result<Checked, Problem> {
    let unplaced = |problem| Problem { span: 0..0, ..problem };
    let path = field.split('.').map(quote_name).collect::<Vec<_>>().join(".");
    let field = Field { ty: check(&path, site, None).map_err(unplaced)?.value.ty, path };
    let checked = check(&field.condition(operator, value)?, site, Some(&Type::Bool)).map_err(unplaced)?;
    Ok(Checked { warnings: checked.warnings.into_iter().map(unplaced).collect(), ..checked })
}

struct Field {
    path: String,
    ty: Type,
}

impl Field {
    fn condition(&self, operator: &str, value: &Json) -> Result<String, Problem> {
        let path = &self.path;
        if let Some(days) = Days::named(operator, value)? {
            return self.within("=", &days);
        }
        let operator = form(operator)?;
        if let Some(days) = self.days(operator, value)? {
            return self.within(operator, &days);
        }
        let items: Vec<String> = match value {
            Json::Array(items) => items.iter().map(|item| self.operand(item)).collect(),
            _ => vec![self.operand(value)],
        };
        let is_list = matches!(self.ty, Type::MultiSelect(_) | Type::Tags);
        let includes =
            || items.iter().map(|item| format!(" OR INCLUDES({path}, {item})")).collect::<String>();
        Ok(match (operator, items.as_slice()) {
            ("IS NULL" | "IS NOT NULL", _) => format!("{path} {operator}"),
            ("PAST DUE", _) if self.ty == Type::DateTime => format!("{path} < NOW()"),
            ("PAST DUE", _) => format!("{path} < TODAY()"),
            ("=" | "!=", _) if value.is_null() => format!("{path} {operator} NULL"),
            _ if value.is_null() => {
                return Err(problem(format!("`{}` needs a value", operator.to_lowercase())));
            }
            ("=" | "IN" | "CONTAINS", _) if is_list => format!("false{}", includes()),
            ("!=" | "NOT IN", _) if is_list => format!("NOT (false{})", includes()),
            ("CONTAINS", [item]) => format!("CONTAINS({path}, {item})"),
            ("BETWEEN", [low, high]) => format!("{path} BETWEEN {low} AND {high}"),
            ("BETWEEN", _) => return Err(problem("`between` needs a list of two values")),
            ("=" | "IN", _) => format!("{path} IN ({})", items.join(", ")),
            ("!=" | "NOT IN", _) => format!("{path} NOT IN ({})", items.join(", ")),
            (_, [item]) => format!("{path} {operator} {item}"),
            _ => return Err(problem(format!("`{}` needs one value, not a list", operator.to_lowercase()))),
        })
    }

    /// The days that a value such as `LAST_N_DAYS:7` stands for.
    fn days(&self, operator: &str, value: &Json) -> Result<Option<Days>, Problem> {
        let Some(text) = value.as_str().filter(|_| self.is_dated()) else { return Ok(None) };
        // To `<` and its kin, `$today` is the midnight that it is in any expression.
        let text = if matches!(operator, "=" | "!=") { text.trim_start_matches('$') } else { text };
        let (name, count) = text.split_once(':').unwrap_or((text, ""));
        Days::named(name, &count.into())
    }

    fn is_dated(&self) -> bool {
        matches!(self.ty, Type::Date | Type::DateTime)
    }

    fn within(&self, operator: &str, Days { from, until }: &Days) -> Result<String, Problem> {
        let path = &self.path;
        if !self.is_dated() {
            return Err(problem(format!("`{path}` is not a date, so it cannot be in a period")));
        }
        Ok(match operator {
            "=" | "IN" => format!("{path} >= {from} AND {path} < {until}"),
            "!=" | "NOT IN" => format!("{path} IS NULL OR {path} < {from} OR {path} >= {until}"),
            ">=" | "<" => format!("{path} {operator} {from}"),
            ">" => format!("{path} >= {until}"),
            "<=" => format!("{path} < {until}"),
            _ => return Err(problem(format!("`{}` cannot take a period", operator.to_lowercase()))),
        })
    }

    /// A value as an expression spells it, read in the light of the field's type.
    fn operand(&self, value: &Json) -> String {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let name = loose(text.split('.').next().unwrap_or_default());
        let bare = match self.ty {
            _ if value.is_null() || ["$currentuser", "$today", "$now"].contains(&name.as_str()) => true,
            Type::Date | Type::DateTime => ["today()", "now()"].iter().any(|call| name.starts_with(call)),
            Type::Bool => ["true", "false"].contains(&name.as_str()),
            _ => self.ty.is_number() && text.trim().parse::<f64>().is_ok_and(f64::is_finite),
        };
        if bare { format!("({text})") } else { quote_text(&text) }
    }
}

/// A run of whole days: the first, and the one after the last.
struct Days {
    from: String,
    until: String,
}

impl Days {
    /// `count` is the `n` of `last_n_days` and `next_n_days`. Both include today.
    fn named(name: &str, count: &Json) -> Result<Option<Self>, Problem> {
        let key = loose(name);
        if let Some((_, from, length)) = PERIODS.iter().find(|(name, ..)| loose(name) == key) {
            return Ok(Some(Self { from: (*from).to_owned(), until: format!("{from} + {length}") }));
        }
        let rest = key.strip_prefix("last").or_else(|| key.strip_prefix("next"));
        let Some(number) = rest.and_then(|rest| rest.strip_suffix("days")) else { return Ok(None) };
        let given = count.as_str().map_or_else(|| count.to_string(), str::to_owned);
        let days: u16 = if number == "n" { given.trim() } else { number }
            .parse()
            .map_err(|_| problem(format!("`{name}` needs a whole number of days, not {}", excerpt(count))))?;
        let (before, after) = if key.starts_with("last") { (days, 0) } else { (0, days) };
        Ok(Some(Self { from: format!("TODAY() - {before}"), until: format!("TODAY() + {after} + 1") }))
    }
}

fn form(operator: &str) -> Result<&'static str, Problem> {
    let key = loose(operator);
    let found = OPERATORS.iter().find(|(names, _)| names.iter().any(|name| loose(name) == key));
    found.map(|(_, form)| *form).ok_or_else(|| {
        let operators = OPERATORS.iter().flat_map(|(names, _)| names.iter().copied());
        let periods = PERIODS.iter().map(|(name, ..)| *name).chain(["last_n_days", "next_n_days"]);
        problem(format!("unknown operator `{operator}`"))
            .suggest(operator, &operators.chain(periods).collect::<Vec<_>>())
    })
}

fn problem(message: impl Into<String>) -> Problem {
    Problem::new(&(0..0), message)
}
