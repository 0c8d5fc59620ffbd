//! Checks a formula whose record is unknown, as a migration's is until it meets a database.

use super::Outcome;
use super::functions::callable;
use crate::formula::syntax::{Form, Syntax};
use crate::formula::{Span, parser};

/// Checks the syntax and the calls, and gives the names of the record's own fields that it reads.
pub(crate) fn outline(source: &str, max_depth: usize) -> Outcome<Vec<(String, Span)>> {
    let mut names = Vec::new();
    visit(&parser::parse(source, max_depth)?, false, &mut names)?;
    Ok(names)
}

fn visit(syntax: &Syntax, in_rollup: bool, names: &mut Vec<(String, Span)>) -> Outcome<()> {
    match &syntax.form {
        Form::Call(name, arguments) => callable(name, arguments.len())?,
        Form::Path(path) if !in_rollup && !path.dollar && !path.first.text.starts_with('_') => {
            names.push((path.first.text.clone(), path.first.span.clone()));
        }
        _ => {}
    }
    let in_rollup = in_rollup || matches!(syntax.form, Form::Rollup { .. });
    syntax.form.children().into_iter().try_for_each(|child| visit(child, in_rollup, names))
}
