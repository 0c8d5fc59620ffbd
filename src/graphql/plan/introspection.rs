//! Answers `__schema` and `__type` while planning, so that the answer is cached with the plan.

use apollo_compiler::introspection;
use apollo_compiler::response::{JsonMap as ResponseMap, serde_json_bytes};
use apollo_compiler::validation::Valid;

use super::collect::Source;
use crate::error::{Error, Result};

/// The values of the operation's introspection fields, by response key.
pub(super) fn introspect(Source { api, document, operation, variables }: Source<'_>) -> Result<ResponseMap> {
    let schema = &api.schema;
    introspection::check_max_depth(document, operation)
        .map_err(|_| Error::limit("selection_depth", "The introspection query nests lists too deeply"))?;
    let variables = variables.iter().map(|(name, value)| (name.as_str().into(), value.clone().into()));
    let variables: serde_json_bytes::Map<_, _> = variables.collect();
    let implementers = schema.implementers_map();
    let response = introspection::partial_execute(
        schema,
        &implementers,
        document,
        operation,
        &Valid::assume_valid(variables),
    )
    .map_err(|error| Error::bad_input(error.message().to_string()))?;
    match response.errors.first() {
        Some(error) => Err(Error::bad_input(&error.message)),
        None => Ok(response.data.unwrap_or_default()),
    }
}
