//! Splits an expression's text into tokens.

use super::{Problem, Span};

const MAX_TOKENS: usize = 4_000;

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 25] = [
    "===", "!==", "==", "!=", "<>", "<=", ">=", "&&", "||", "=", "<", ">", "!", "+", "-", "*", "/", "(", ")",
    "[", "]", ",", ".", "$", "}",
];

/// Words that cannot stand as a name without backticks.
const RESERVED: [&str; 17] = [
    "and", "or", "not", "in", "is", "like", "between", "null", "true", "false", "case", "when", "then",
    "else", "end", "where", "select",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(String),
    Text(String),
    /// A name or a keyword.
    Word(String),
    /// A name in backticks, which is never a keyword.
    Quoted(String),
    Symbol(&'static str),
}

/// The tokens of `source` from `start` up to its end or the first `}`, which is included.
pub(super) fn tokens(source: &str, start: usize) -> Result<Vec<(Token, Span)>, Problem> {
    let mut tokens = Vec::new();
    let mut rest = source.get(start..).unwrap_or_default().trim_start();
    while let Some(first) = rest.chars().next() {
        let at = source.len() - rest.len();
        let here = at..at + first.len_utf8();
        let (token, after) = token(rest, first).map_err(|message| Problem::new(&here, message))?;
        let closes = token == Token::Symbol("}");
        tokens.push((token, at..source.len() - after.len()));
        if tokens.len() > MAX_TOKENS {
            return Err(Problem::new(&here, format!("the expression is longer than {MAX_TOKENS} tokens")));
        }
        rest = if closes { "" } else { after.trim_start() };
    }
    Ok(tokens)
}

fn token(text: &str, first: char) -> Result<(Token, &str), String> {
    if is_digit(text) || text.strip_prefix('.').is_some_and(is_digit) {
        let (number, rest) = text.split_at(text.len() - after_number(text).len());
        return Ok((Token::Number(number.to_owned()), rest));
    }
    if is_word(first) {
        let (word, rest) = text.split_at(text.find(|c| !is_word(c)).unwrap_or(text.len()));
        return Ok((Token::Word(word.to_owned()), rest));
    }
    match first {
        '"' | '\'' => quoted(text, first).map(|(text, rest)| (Token::Text(text), rest)),
        '`' => quoted(text, first).map(|(name, rest)| (Token::Quoted(name), rest)),
        _ => SYMBOLS
            .into_iter()
            .find_map(|symbol| Some((Token::Symbol(symbol), text.strip_prefix(symbol)?)))
            .ok_or_else(|| match first {
                '&' => "unexpected `&`: write `&&` for a condition, or CONCAT(…) to join texts".to_owned(),
                '|' => "unexpected `|`: write `||` or OR".to_owned(),
                '?' => "unexpected `?`: write IF(condition, then, else)".to_owned(),
                '“' | '”' | '‘' | '’' => format!("unexpected `{first}`: put text in straight quotes"),
                _ => format!("unexpected `{}`", first.escape_debug()),
            }),
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn after_number(text: &str) -> &str {
    fn digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    let rest = digits(text);
    let rest = rest.strip_prefix('.').filter(|rest| is_digit(rest)).map_or(rest, digits);
    let exponent = rest.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    exponent.filter(|rest| is_digit(rest)).map_or(rest, digits)
}

/// An unknown escape keeps its backslash, so that `"\d"` and `"\\d"` are the same pattern.
fn quoted(text: &str, quote: char) -> Result<(String, &str), String> {
    let mut content = String::new();
    let mut chars = text.chars();
    chars.next();
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                Some('n') => content.push('\n'),
                Some('r') => content.push('\r'),
                Some('t') => content.push('\t'),
                Some(c @ ('\\' | '"' | '\'' | '`')) => content.push(c),
                other => content.extend(['\\'].into_iter().chain(other)),
            },
            _ if c != quote => content.push(c),
            _ if chars.as_str().starts_with(quote) => content.extend(chars.next()),
            _ if content.contains('\0') => return Err("text cannot contain the NUL character".to_owned()),
            _ => return Ok((content, chars.as_str())),
        }
    }
    Err(format!("this {quote} is never closed"))
}

/// `text` as a literal.
pub(super) fn quote_text(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// `name` as an expression must spell it.
pub(crate) fn quote_name(name: &str) -> String {
    let reserved = RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name));
    if reserved || name.is_empty() || is_digit(name) || !name.chars().all(is_word) {
        format!("`{}`", name.replace('\\', "\\\\").replace('`', "\\`"))
    } else {
        name.to_owned()
    }
}
