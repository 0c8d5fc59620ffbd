//! The one error type, and the stable codes that clients match on.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value as Json};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of failure an [`Error`] is. Clients read it as `extensions.code`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorCode {
    /// The credential is missing, unknown, expired or revoked.
    Unauthenticated,
    /// The caller's roles do not grant this.
    Forbidden,
    /// There is no such thing, or the caller may not know of it.
    NotFound,
    /// An argument or input is malformed.
    BadUserInput,
    /// A record breaks constraints or rules, listed in `extensions.violations`.
    ValidationFailed,
    /// A unique value is taken, a version is stale, or a delete is restricted.
    Conflict,
    /// What the application declares cannot be changed at run time.
    Protected,
    /// Something else depends on what was to be deleted.
    InUse,
    /// An attribute's type cannot be changed at run time.
    ChangeTypeNotSupported,
    /// The declared schema changed in a way that needs a migration.
    SchemaAmbiguity,
    /// A subscription's cursor is older than the change log.
    CursorExpired,
    /// The request passes one of the limits in the settings.
    LimitExceeded,
    /// The actor has sent too many requests.
    RateLimited,
    /// The operation is not GraphQL.
    GraphqlParseFailed,
    /// The operation does not fit the caller's schema.
    GraphqlValidationFailed,
    /// The hash of a persisted query is unknown; send the query with it.
    PersistedQueryNotFound,
    /// The database cannot be reached, or the gateway is overloaded.
    Unavailable,
    /// A fault in Plinth. The log has the cause, under the request's id.
    Internal,
}

impl ErrorCode {
    /// The code as clients see it, such as `NOT_FOUND`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Unauthenticated => "UNAUTHENTICATED",
            Self::Forbidden => "FORBIDDEN",
            Self::NotFound => "NOT_FOUND",
            Self::BadUserInput => "BAD_USER_INPUT",
            Self::ValidationFailed => "VALIDATION_FAILED",
            Self::Conflict => "CONFLICT",
            Self::Protected => "PROTECTED",
            Self::InUse => "IN_USE",
            Self::ChangeTypeNotSupported => "CHANGE_TYPE_NOT_SUPPORTED",
            Self::SchemaAmbiguity => "SCHEMA_AMBIGUITY",
            Self::CursorExpired => "CURSOR_EXPIRED",
            Self::LimitExceeded => "LIMIT_EXCEEDED",
            Self::RateLimited => "RATE_LIMITED",
            Self::GraphqlParseFailed => "GRAPHQL_PARSE_FAILED",
            Self::GraphqlValidationFailed => "GRAPHQL_VALIDATION_FAILED",
            Self::PersistedQueryNotFound => "PERSISTED_QUERY_NOT_FOUND",
            Self::Unavailable => "UNAVAILABLE",
            Self::Internal => "INTERNAL",
        }
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// One constraint or validation rule that a record breaks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Violation {
    /// The field's GraphQL name, which is what a form has at hand.
    pub field: Option<String>,
    /// A validation rule's name, or a constraint's key such as `required` or `maxLength`.
    pub rule: String,
    pub message: String,
}

impl Violation {
    /// Their messages on one line.
    pub fn summary(violations: &[Self]) -> String {
        violations.iter().map(|violation| violation.message.as_str()).collect::<Vec<_>>().join("; ")
    }
}

/// Why running a transaction again could succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retry {
    /// A deadlock or a stale prepared plan.
    Transaction,
    /// The tenant's metadata changed since the caller was resolved.
    StaleMetadata,
}

/// A failure with a code and a message that is safe to show to the caller.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    code: ErrorCode,
    message: String,
    extensions: Map<String, Json>,
    cause: Option<String>,
    retry: Option<Retry>,
    unknown_name: bool,
}

impl Error {
    /// An error whose message reaches the client.
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            code,
            message,
            extensions: Map::new(),
            cause: None,
            retry: None,
            unknown_name: false,
        }))
    }

    /// The kind of failure.
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// The message for clients. Unlike `Display`, it leaves out the underlying cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn bad_input(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::BadUserInput, message)
    }

    pub(crate) fn forbidden(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::Forbidden, message)
    }

    pub(crate) fn not_found(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::NotFound, message)
    }

    pub(crate) fn conflict(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::Conflict, message)
    }

    /// A refusal that names the setting behind it.
    pub(crate) fn limit(setting: &str, message: impl fmt::Display) -> Self {
        Self::new(ErrorCode::LimitExceeded, format!("{message} (limits.{setting})")).with("limit", setting)
    }

    pub(crate) fn internal(cause: impl fmt::Display) -> Self {
        Self::new(ErrorCode::Internal, "Internal error").caused_by(cause)
    }

    pub(crate) fn invalid(violations: &[Violation]) -> Self {
        Self::new(ErrorCode::ValidationFailed, Violation::summary(violations))
            .with("violations", serde_json::json!(violations))
    }

    /// Adds an entry to the GraphQL error's `extensions`.
    pub(crate) fn with(mut self, key: &str, value: impl Into<Json>) -> Self {
        self.0.extensions.insert(key.to_owned(), value.into());
        self
    }

    /// Records a cause for operators: it reaches logs and the terminal, never a client.
    pub(crate) fn caused_by(mut self, cause: impl fmt::Display) -> Self {
        self.0.cause = Some(cause.to_string());
        self
    }

    /// Says where the failure happened, as in `input.name: …`.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    pub(crate) fn retryable(mut self, retry: Retry) -> Self {
        self.0.retry = Some(retry);
        self
    }

    pub(crate) fn retry(&self) -> Option<Retry> {
        self.0.retry
    }

    /// Says that the request named something which the tenant's metadata lacks, and newer metadata may have.
    pub(crate) fn of_unknown_name(mut self) -> Self {
        self.0.unknown_name = true;
        self
    }

    pub(crate) fn is_of_unknown_name(&self) -> bool {
        self.0.unknown_name
    }

    pub(crate) fn extensions(&self) -> &Map<String, Json> {
        &self.0.extensions
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.cause {
            Some(cause) => write!(f, "{}: {cause}", self.0.message),
            None => f.write_str(&self.0.message),
        }
    }
}

impl std::error::Error for Error {}
