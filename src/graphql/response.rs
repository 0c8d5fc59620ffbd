//! The answer to an operation, and how errors appear in it.

use async_graphql::{ErrorExtensionValues, PathSegment, Pos, ServerError};

use crate::error::{Error, ErrorCode};

pub(crate) struct Response {
    /// The whole GraphQL response, as JSON.
    pub body: Vec<u8>,
    pub outcome: Outcome,
    /// The code of each error in the body.
    pub codes: Vec<ErrorCode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The body has `data`, perhaps null and perhaps with errors.
    Executed,
    /// Nothing ran, and the body has no `data`.
    Refused,
    /// Refused, because a read-only request held a mutation.
    NotReadOnly,
}

/// An error with its place in the operation and in the result.
#[derive(Clone, Debug)]
pub(super) struct Located {
    pub error: Error,
    pub position: Option<Pos>,
    pub path: Vec<PathSegment>,
}

impl From<Error> for Located {
    fn from(error: Error) -> Self {
        Self { error, position: None, path: Vec::new() }
    }
}

/// Why an operation cannot run.
#[derive(Clone, Debug)]
pub(super) struct Refusal(pub Vec<Located>);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(vec![error.into()])
    }
}

impl Refusal {
    pub fn into_error(self) -> Error {
        self.0
            .into_iter()
            .next()
            .map_or_else(|| Error::internal("a refusal with no reason"), |first| first.error)
    }

    pub fn into_response(self, request_id: &str) -> Response {
        Response::close(b"{".to_vec(), Outcome::Refused, &self.0, request_id)
    }
}

/// What running an operation produced.
pub(super) struct Executed {
    /// [`Self::OPENING`] and the data, with the closing brace still to come.
    pub body: Vec<u8>,
    pub errors: Vec<Located>,
}

impl Executed {
    pub const OPENING: &[u8] = br#"{"data":"#;

    /// A result whose `data` is null.
    pub fn failed(errors: Vec<Located>) -> Self {
        Self { body: [Self::OPENING, b"null"].concat(), errors }
    }

    pub fn data(&self) -> &[u8] {
        self.body.strip_prefix(Self::OPENING).unwrap_or_default()
    }

    pub fn into_response(self, request_id: &str) -> Response {
        Response::close(self.body, Outcome::Executed, &self.errors, request_id)
    }
}

impl Response {
    /// The response to a request that did not get as far as running.
    pub fn refusal(error: Error, request_id: &str) -> Self {
        Refusal::from(error).into_response(request_id)
    }

    fn close(mut body: Vec<u8>, outcome: Outcome, errors: &[Located], request_id: &str) -> Self {
        if !errors.is_empty() {
            if outcome == Outcome::Executed {
                body.push(b',');
            }
            let shown: Vec<_> = errors.iter().map(|error| error.for_client(request_id)).collect();
            body.extend_from_slice(br#""errors":"#);
            body.extend(serde_json::to_vec(&shown).unwrap_or_else(|_| b"[]".to_vec()));
        }
        body.push(b'}');
        Self { body, outcome, codes: errors.iter().map(|located| located.error.code()).collect() }
    }
}

impl Located {
    /// Logs the cause, which the client does not get.
    fn for_client(&self, request_id: &str) -> ServerError {
        let error = &self.error;
        let mut extensions = ErrorExtensionValues::default();
        extensions.set("code", error.code().as_str());
        for (key, value) in error.extensions() {
            extensions.set(key, async_graphql::Value::from_json(value.clone()).unwrap_or_default());
        }
        match error.code() {
            ErrorCode::Internal => {
                tracing::error!(request_id, "{error}");
                extensions.set("requestId", request_id);
            }
            ErrorCode::Unavailable => tracing::warn!(request_id, "{error}"),
            _ => {}
        }
        ServerError {
            path: self.path.clone(),
            extensions: Some(extensions),
            ..ServerError::new(error.message(), self.position)
        }
    }
}
