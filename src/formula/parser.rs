//! Builds the syntax tree by precedence climbing. Its depth is bounded, so no later stage can run out of stack.

use super::lexer::{Token, tokens};
use super::syntax::{Form, Name, Path, Syntax, Unit};
use super::{Comparison, Op, Problem, Span};
use crate::error::Error;
use crate::settings::Limits;

type Parsed<T = Syntax> = Result<T, Problem>;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Operand,
}

pub(super) fn parse(source: &str, max_depth: usize) -> Parsed {
    let mut parser = Parser::new(source, 0, max_depth)?;
    let syntax = parser.expression(Level::Or)?;
    if parser.peek(0).is_some() { Err(parser.expected("an operator")) } else { Ok(syntax) }
}

/// Parses from `start` to the closing `}` of a template's `${`, and gives the position after it.
pub(super) fn parse_embedded(source: &str, start: usize, max_depth: usize) -> Parsed<(Syntax, usize)> {
    let mut parser = Parser::new(source, start, max_depth)?;
    let syntax = parser.expression(Level::Or)?;
    parser.require("}")?;
    Ok((syntax, parser.end))
}

/// Holds an expression that a client sent to `limits.value_depth`. Its other faults are left to the checker.
pub(crate) fn limit_depth(source: &str, limit: usize) -> Result<(), Error> {
    match parse(source, limit) {
        Err(problem) if problem.is_limit => Err(Error::limit("value_depth", problem.message)),
        _ => Ok(()),
    }
}

struct Parser<'a> {
    source: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    /// Where the last token taken ends.
    end: usize,
    nesting: usize,
    max_depth: usize,
}

impl<'a> Parser<'a> {
    fn new(source: &'a str, start: usize, max_depth: usize) -> Parsed<Self> {
        Ok(Self {
            source,
            tokens: tokens(source, start)?,
            next: 0,
            end: start,
            nesting: 0,
            max_depth: max_depth.min(Limits::MAX_VALUE_DEPTH),
        })
    }

    fn expression(&mut self, level: Level) -> Parsed {
        self.nesting += 1;
        if self.nesting > self.max_depth {
            return Err(too_deep(&self.here(), self.max_depth));
        }
        let start = self.here().start;
        let mut left = self.operand()?;
        while let Some(found) = self.operator().filter(|found| *found >= level) {
            let form = match found {
                Level::Or => Form::Or(self.chain(left, &["OR", "||"], Level::And)?),
                Level::And => Form::And(self.chain(left, &["AND", "&&"], Level::Comparison)?),
                Level::Comparison => self.comparison(left)?,
                _ => self.arithmetic(left)?,
            };
            left = self.node(start, form)?;
        }
        self.nesting -= 1;
        Ok(left)
    }

    /// The level of the infix operator that comes next.
    fn operator(&self) -> Option<Level> {
        const LEVELS: [(Level, &[&str]); 6] = [
            (Level::Or, &["OR", "||"]),
            (Level::And, &["AND", "&&"]),
            (Level::Comparison, &["=", "==", "===", "!=", "!==", "<>", "<", "<=", ">", ">="]),
            (Level::Comparison, &["IS", "NOT", "IN", "BETWEEN", "LIKE"]),
            (Level::Sum, &["+", "-"]),
            (Level::Product, &["*", "/"]),
        ];
        LEVELS.iter().find(|(_, words)| words.iter().any(|word| self.at(0, word))).map(|(level, _)| *level)
    }

    fn chain(&mut self, first: Syntax, words: &[&str], level: Level) -> Parsed<Vec<Syntax>> {
        let mut items = vec![first];
        while self.take_any(words) {
            items.push(self.expression(level)?);
        }
        Ok(items)
    }

    fn arithmetic(&mut self, left: Syntax) -> Parsed<Form> {
        let operators = [("+", Op::Add), ("-", Op::Subtract), ("*", Op::Multiply), ("/", Op::Divide)];
        let op = self.take_one(&operators).ok_or_else(|| self.expected("an operator"))?;
        let level = if matches!(op, Op::Add | Op::Subtract) { Level::Product } else { Level::Operand };
        Ok(Form::Arithmetic(op, Box::new(left), self.boxed(level)?))
    }

    fn comparison(&mut self, left: Syntax) -> Parsed<Form> {
        const COMPARISONS: [(&str, Comparison); 7] = [
            ("=", Comparison::Equal),
            ("==", Comparison::Equal),
            ("===", Comparison::Equal),
            ("<", Comparison::Less),
            ("<=", Comparison::LessOrEqual),
            (">", Comparison::Greater),
            (">=", Comparison::GreaterOrEqual),
        ];
        let (start, left) = (left.span.start, Box::new(left));
        let (negated, form) = if let Some(comparison) = self.take_one(&COMPARISONS) {
            (false, Form::Compare(comparison, left, self.boxed(Level::Sum)?))
        } else if self.take_any(&["!=", "!==", "<>"]) {
            (true, Form::Compare(Comparison::Equal, left, self.boxed(Level::Sum)?))
        } else if self.take("IS") {
            let negated = self.take("NOT");
            self.require("NULL")?;
            (negated, Form::IsNull(left))
        } else {
            (self.take("NOT"), self.membership(left)?)
        };
        Ok(if negated { Form::Not(Box::new(self.node(start, form)?)) } else { form })
    }

    fn membership(&mut self, left: Box<Syntax>) -> Parsed<Form> {
        if self.take("IN") {
            let close = self.take_one(&[("(", ")"), ("[", "]")]).ok_or_else(|| self.expected("a list"))?;
            Ok(Form::In(left, self.list(Vec::new(), close)?))
        } else if self.take("BETWEEN") {
            let low = self.expression(Level::Sum)?;
            self.require("AND")?;
            Ok(Form::Between(Box::new([*left, low, self.expression(Level::Sum)?])))
        } else if self.take("LIKE") {
            Ok(Form::Like(left, self.boxed(Level::Sum)?))
        } else {
            Err(self.expected("IN, BETWEEN or LIKE"))
        }
    }

    fn operand(&mut self) -> Parsed {
        let start = self.here().start;
        let operand = if self.take("(") {
            let inner = self.expression(Level::Or)?;
            self.require(")")?;
            inner
        } else {
            let form = self.primary()?;
            self.node(start, form)?
        };
        let unit = match self.peek(0) {
            Some(Token::Word(word)) => Unit::named(word),
            _ => None,
        };
        let Some(unit) = unit else { return Ok(operand) };
        self.advance();
        self.node(start, Form::Duration(Box::new(operand), unit))
    }

    fn primary(&mut self) -> Parsed<Form> {
        if self.take("-") {
            return Ok(Form::Negative(self.boxed(Level::Operand)?));
        }
        if self.take_any(&["NOT", "!"]) {
            return Ok(Form::Not(self.boxed(Level::Comparison)?));
        }
        if self.at(0, "CASE") && !self.is_named_case() {
            return self.case();
        }
        let form = match self.peek(0) {
            Some(Token::Number(digits)) => Form::Number(digits.clone()),
            Some(Token::Text(text)) => Form::Text(text.clone()),
            _ if self.at(0, "NULL") => Form::Null,
            _ if self.at(0, "TRUE") => Form::Bool(true),
            _ if self.at(0, "FALSE") => Form::Bool(false),
            Some(Token::Word(_)) if self.at(1, "(") => return self.call(),
            _ if ["AND", "OR", "WHEN", "THEN", "ELSE", "WHERE"].iter().any(|word| self.at(0, word)) => {
                return Err(self.expected("a value"));
            }
            _ => return self.path(),
        };
        self.advance();
        Ok(form)
    }

    /// Whether the `case` that comes next is an object or field of that name.
    fn is_named_case(&self) -> bool {
        let follows = ["WHERE", "IS", "IN", "AND", "OR", "THEN", "ELSE", "END"];
        match self.peek(1) {
            Some(Token::Symbol(symbol)) => !["(", "$"].contains(symbol),
            Some(_) => follows.iter().any(|word| self.at(1, word)),
            None => true,
        }
    }

    fn case(&mut self) -> Parsed<Form> {
        self.advance();
        let operand = if self.at(0, "WHEN") { None } else { Some(self.boxed(Level::Or)?) };
        let mut arms = Vec::new();
        while arms.is_empty() || self.at(0, "WHEN") {
            self.require("WHEN")?;
            let when = self.expression(Level::Or)?;
            self.require("THEN")?;
            arms.push((when, self.expression(Level::Or)?));
        }
        let otherwise = if self.take("ELSE") { Some(self.boxed(Level::Or)?) } else { None };
        self.require("END")?;
        Ok(Form::Case { operand, arms, otherwise })
    }

    fn path(&mut self) -> Parsed<Form> {
        let dollar = self.take("$");
        let first = self.name(if dollar { "a name" } else { "a value" })?;
        let mut rest = Vec::new();
        while self.take(".") {
            rest.push(self.name("a field's name")?);
        }
        Ok(Form::Path(Path { dollar, first, rest }))
    }

    fn call(&mut self) -> Parsed<Form> {
        let function = self.name("a function")?;
        self.require("(")?;
        if self.take(")") {
            return Ok(Form::Call(function, Vec::new()));
        }
        let selects = self.at(0, "SELECT") && self.at(2, "FROM");
        if selects {
            self.next += 3;
        }
        let subject = self.expression(Level::Or)?;
        if !selects && !self.at(0, "WHERE") {
            return Ok(Form::Call(function, self.list(vec![subject], ")")?));
        }
        let filter = if self.take("WHERE") { Some(self.boxed(Level::Or)?) } else { None };
        self.require(")")?;
        Ok(Form::Rollup { function, subject: Box::new(subject), filter })
    }

    /// The rest of a list, up to and including `close`.
    fn list(&mut self, mut items: Vec<Syntax>, close: &str) -> Parsed<Vec<Syntax>> {
        while !self.take(close) {
            if !items.is_empty() && !self.take(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(self.expression(Level::Or)?);
        }
        Ok(items)
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        let Some(Token::Word(text) | Token::Quoted(text)) = self.peek(0) else {
            return Err(self.expected(what));
        };
        let name = Name { text: text.clone(), span: self.here() };
        self.advance();
        Ok(name)
    }

    fn boxed(&mut self, level: Level) -> Parsed<Box<Syntax>> {
        self.expression(level).map(Box::new)
    }

    fn node(&self, start: usize, form: Form) -> Parsed {
        let span = start..self.end;
        let depth = 1 + form.children().iter().map(|child| child.depth).max().unwrap_or(0);
        if depth > self.max_depth {
            Err(too_deep(&span, self.max_depth))
        } else {
            Ok(Syntax { form, span, depth })
        }
    }

    fn peek(&self, ahead: usize) -> Option<&Token> {
        self.tokens.get(self.next + ahead).map(|(token, _)| token)
    }

    /// The span of the next token; at the end, that of the last.
    fn here(&self) -> Span {
        let token = self.tokens.get(self.next).or(self.tokens.last());
        token.map_or(self.end..self.end, |(_, span)| span.clone())
    }

    fn at(&self, ahead: usize, spelling: &str) -> bool {
        match self.peek(ahead) {
            Some(Token::Word(word)) => word.eq_ignore_ascii_case(spelling),
            Some(Token::Symbol(symbol)) => *symbol == spelling,
            _ => false,
        }
    }

    fn advance(&mut self) {
        self.end = self.here().end;
        self.next += 1;
    }

    fn take(&mut self, spelling: &str) -> bool {
        let found = self.at(0, spelling);
        if found {
            self.advance();
        }
        found
    }

    fn take_any(&mut self, spellings: &[&str]) -> bool {
        spellings.iter().any(|spelling| self.take(spelling))
    }

    fn take_one<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(spelling, _)| self.take(spelling)).map(|(_, meaning)| *meaning)
    }

    fn require(&mut self, spelling: &str) -> Parsed<()> {
        if self.take(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    fn expected(&self, what: &str) -> Problem {
        let span = self.here();
        let found = match self.peek(0) {
            Some(Token::Text(_)) => "a text".to_owned(),
            Some(_) => format!("`{}`", self.source.get(span.clone()).unwrap_or_default()),
            None => "the end of the expression".to_owned(),
        };
        Problem::new(&span, format!("expected {what}, found {found}"))
    }
}

fn too_deep(span: &Span, max_depth: usize) -> Problem {
    let problem = Problem::new(span, format!("the expression nests more than {max_depth} levels deep"));
    let hint = format!(
        "move part of it into a formula field of its own; limits.value_depth allows up to {}",
        Limits::MAX_VALUE_DEPTH
    );
    Problem { is_limit: true, ..problem.hint(hint) }
}
