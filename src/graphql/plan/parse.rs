//! Parses an operation within the limits.

use apollo_compiler::ast::Document;
use apollo_compiler::parser::{LineColumn, Parser};
use apollo_compiler::validation::DiagnosticList;
use async_graphql::Pos;

use super::size;
use crate::error::{Error, ErrorCode};
use crate::graphql::response::{Located, Refusal};
use crate::settings::Limits;

/// Enough to fix an operation; finding the line of each costs a pass over the text.
const MOST_ERRORS: usize = 20;

/// The kinds of diagnostic that a newer schema may not give.
const UNKNOWN_NAMES: [&str; 9] = [
    "UndefinedArgument",
    "UndefinedDefinition",
    "UndefinedEnumValue",
    "UndefinedField",
    "UndefinedInputValue",
    "UndefinedRootOperation",
    "UndefinedTypeInInlineFragmentTypeCondition",
    "UndefinedTypeInNamedFragmentTypeCondition",
    // A type that has yet to join a union.
    "InvalidFragmentSpread",
];

pub(super) fn parse(query: &str, limits: &Limits) -> Result<Document, Refusal> {
    // Spaces and commas count as tokens. These only bound the work: `size` applies the exact limits.
    let tokens = limits.fields.saturating_add(limits.list_items).max(1_000).saturating_mul(20);
    let nesting = size::MOST_NESTING + limits.value_depth;
    let mut parser = Parser::new().token_limit(tokens).recursion_limit(nesting);
    let parsed = parser.parse_ast(query, "operation");
    if parser.recursion_reached() > nesting {
        let setting = if size::nests_in_arguments(query, limits.value_depth) {
            "value_depth"
        } else {
            "selection_depth"
        };
        return Err(Error::limit(setting, "The operation is nested too deeply").into());
    }
    if parser.tokens_reached() > tokens {
        let message = format!("The operation has over {tokens} tokens; pass large inputs as variables");
        return Err(Error::limit("fields", message).into());
    }
    let document =
        parsed.map_err(|failed| refusal(ErrorCode::GraphqlParseFailed, &failed.errors, &[], |text| text))?;
    size::check(&document, limits)?;
    Ok(document)
}

/// The diagnostics but those of the kinds in `ignored`. `amend` may add to each message.
pub(super) fn refusal(
    code: ErrorCode,
    diagnostics: &DiagnosticList,
    ignored: &[&str],
    amend: impl Fn(String) -> String,
) -> Refusal {
    let kept = diagnostics
        .iter()
        .filter(|found| found.error.unstable_error_name().is_none_or(|kind| !ignored.contains(&kind)));
    let located = kept.take(MOST_ERRORS).map(|diagnostic| {
        // In the words of graphql-js, which are the ones that people search for.
        let shown = diagnostic.unstable_to_json_compat();
        let position = shown.locations.first().copied().map(position);
        let error = Error::new(code, amend(shown.message));
        let is_unknown =
            diagnostic.error.unstable_error_name().is_some_and(|kind| UNKNOWN_NAMES.contains(&kind));
        Located { position, ..if is_unknown { error.of_unknown_name() } else { error }.into() }
    });
    Refusal(located.collect())
}

pub(super) fn position(at: LineColumn) -> Pos {
    Pos { line: at.line, column: at.column }
}
