//! The parameters of an operation, as GraphQL over HTTP and persisted queries spell them.

use super::json;
use crate::error::{Error, Result};
use crate::settings::Limits;
use crate::value::{Json, JsonMap};

/// What the specification's draft, Relay and some older clients call a listed operation's id.
const DOCUMENT_ID: [&str; 3] = ["documentId", "doc_id", "id"];

pub(super) enum Operations {
    One(Params),
    /// A malformed operation fails alone.
    Batch(Vec<Result<Params>>),
}

impl Operations {
    pub fn of(body: Json, limits: &Limits) -> Result<Self> {
        match body {
            Json::Array(batch) if batch.is_empty() => Err(Error::bad_input("A batch needs an operation")),
            Json::Array(batch) if batch.len() > limits.batch_operations => Err(Error::limit(
                "batch_operations",
                format_args!("A batch holds at most {} operations", limits.batch_operations),
            )),
            Json::Array(batch) => Ok(Self::Batch(batch.into_iter().map(Params::of).collect())),
            single => Params::of(single).map(Self::One),
        }
    }
}

/// It has a query, an id, or both.
pub(super) struct Params {
    pub query: Option<String>,
    /// The SHA-256 of a persisted query, in hex.
    pub hash: Option<String>,
    pub document_id: Option<String>,
    pub operation_name: Option<String>,
    pub variables: JsonMap,
}

impl Params {
    pub fn of(operation: Json) -> Result<Self> {
        let Json::Object(mut operation) = operation else {
            return Err(Error::bad_input("An operation must be a JSON object"));
        };
        let query = text(&mut operation, "query")?;
        let hash = match object(&mut operation, "extensions")?.get("persistedQuery") {
            None | Some(Json::Null) => None,
            Some(persisted) => Some(persisted_hash(persisted)?),
        };
        // Beside a query, an `id` is some clients' own tag for the operation.
        let document_id = match query {
            Some(_) => None,
            None => DOCUMENT_ID.iter().find_map(|key| operation.get(*key)?.as_str()).map(str::to_owned),
        };
        if query.is_none() && hash.is_none() && document_id.is_none() {
            return Err(Error::bad_input("The request has no `query`"));
        }
        let operation_name = text(&mut operation, "operationName")?.filter(|name| !name.is_empty());
        Ok(Self { query, hash, document_id, operation_name, variables: object(&mut operation, "variables")? })
    }
}

/// The parameters of a GET, in the form that a POST has them.
pub(super) fn from_query_string(query: &str, limits: &Limits) -> Result<Json> {
    let mut operation = JsonMap::new();
    for (key, value) in url::form_urlencoded::parse(query.as_bytes()) {
        let value = match &*key {
            "variables" | "extensions" if value.is_empty() => continue,
            "variables" | "extensions" => json::parse(value.as_bytes(), &format!("`{key}`"), limits)?,
            _ => value.into(),
        };
        operation.insert(key.into_owned(), value);
    }
    Ok(Json::Object(operation))
}

fn persisted_hash(persisted: &Json) -> Result<String> {
    if persisted.get("version").and_then(Json::as_u64) != Some(1) {
        return Err(Error::bad_input("`persistedQuery.version` must be 1"));
    }
    let hash = persisted.get("sha256Hash").and_then(Json::as_str);
    hash.map(str::to_owned).ok_or_else(|| Error::bad_input("`persistedQuery.sha256Hash` must be a string"))
}

fn text(operation: &mut JsonMap, key: &str) -> Result<Option<String>> {
    match operation.get_mut(key).map(Json::take) {
        None | Some(Json::Null) => Ok(None),
        Some(Json::String(text)) => Ok(Some(text)),
        Some(_) => Err(Error::bad_input(format!("`{key}` must be a string"))),
    }
}

fn object(operation: &mut JsonMap, key: &str) -> Result<JsonMap> {
    match operation.get_mut(key).map(Json::take) {
        None | Some(Json::Null) => Ok(JsonMap::new()),
        Some(Json::Object(map)) => Ok(map),
        Some(_) => Err(Error::bad_input(format!("`{key}` must be an object"))),
    }
}
