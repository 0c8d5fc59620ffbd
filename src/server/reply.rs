//! Responses: their status, their headers, and the id that ties one to the log.

use std::sync::Arc;

use axum::body::Body;
use axum::http::header::{self, HeaderName, HeaderValue};
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;

use super::media::Media;
use crate::error::{Error, ErrorCode};
use crate::graphql::{self, Outcome};

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub(super) struct RequestId(Arc<str>);

impl RequestId {
    /// A proxy's id if it is safe to log, or else a new one.
    pub fn of(headers: &HeaderMap) -> Self {
        let plain = |id: &&str| {
            (1..=128).contains(&id.len())
                && id.bytes().all(|c| c.is_ascii_alphanumeric() || b"-_.:=".contains(&c))
        };
        match headers.get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(plain) {
            Some(id) => Self(id.into()),
            None => {
                let id = uuid::Uuid::from_u128(rand::random()).simple();
                Self(Arc::from(&*id.encode_lower(&mut uuid::Uuid::encode_buffer())))
            }
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn shared(&self) -> Arc<str> {
        self.0.clone()
    }
}

/// Why a whole request is turned away before any of its operations runs.
pub(super) struct Refusal {
    pub status: StatusCode,
    pub error: Error,
}

impl Refusal {
    pub fn with(status: StatusCode, message: &str) -> Self {
        Self { status, error: Error::bad_input(message) }
    }

    pub fn too_large(setting: &str, what: &str, limit: usize) -> Self {
        let error = Error::limit(setting, format_args!("{what} is larger than {limit} bytes"));
        Self { status: StatusCode::PAYLOAD_TOO_LARGE, error }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let status = match error.code() {
            ErrorCode::Forbidden => StatusCode::FORBIDDEN,
            ErrorCode::NotFound => StatusCode::NOT_FOUND,
            code => status_of(code).unwrap_or(StatusCode::BAD_REQUEST),
        };
        Self { status, error }
    }
}

/// For the failures that are not about the operation, which proxies and clients act on.
fn status_of(code: ErrorCode) -> Option<StatusCode> {
    match code {
        ErrorCode::Unauthenticated => Some(StatusCode::UNAUTHORIZED),
        ErrorCode::RateLimited => Some(StatusCode::TOO_MANY_REQUESTS),
        ErrorCode::Unavailable => Some(StatusCode::SERVICE_UNAVAILABLE),
        ErrorCode::Internal => Some(StatusCode::INTERNAL_SERVER_ERROR),
        _ => None,
    }
}

pub(super) struct Reply {
    pub status: StatusCode,
    pub codes: Vec<ErrorCode>,
    body: Vec<u8>,
    retry_after: Option<u64>,
    /// The methods to name if the status is 405.
    allow: &'static str,
}

impl Reply {
    pub fn refused(Refusal { status, error }: Refusal, request_id: &str) -> Self {
        let retry_after = error.extensions().get("retryAfter").and_then(|seconds| seconds.as_u64());
        let graphql::Response { body, codes, .. } = graphql::Response::refusal(error, request_id);
        Self { status, codes, body, retry_after, allow: "GET, POST" }
    }

    pub fn one(graphql::Response { body, outcome, codes }: graphql::Response, media: Media) -> Self {
        let has_no_data = || body.starts_with(br#"{"data":null"#);
        let status = match (outcome, codes.first().copied()) {
            (Outcome::Executed, Some(ErrorCode::Unavailable)) if has_no_data() => {
                StatusCode::SERVICE_UNAVAILABLE
            }
            // Clients expect a miss of a persisted query as a success, and send the text on seeing it.
            (Outcome::Executed, _) | (_, Some(ErrorCode::PersistedQueryNotFound)) => StatusCode::OK,
            (Outcome::NotReadOnly, _) => StatusCode::METHOD_NOT_ALLOWED,
            (Outcome::Refused, code) => code.and_then(status_of).unwrap_or(media.refusal_status()),
        };
        Self { status, codes, body, retry_after: None, allow: "POST" }
    }

    pub fn batch(responses: Vec<graphql::Response>) -> Self {
        let (mut body, mut codes) = (Vec::new(), Vec::new());
        for response in responses {
            body.push(if body.is_empty() { b'[' } else { b',' });
            body.extend(response.body);
            codes.extend(response.codes);
        }
        body.push(b']');
        Self { status: StatusCode::OK, codes, body, retry_after: None, allow: "POST" }
    }

    pub fn into_http(self, media: Media, id: &RequestId) -> Response {
        let mut response = Response::new(Body::from(self.body));
        *response.status_mut() = self.status;
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, media.content_type());
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
        if let Ok(id) = HeaderValue::from_str(id.as_str()) {
            headers.insert(REQUEST_ID, id);
        }
        match self.status {
            StatusCode::UNAUTHORIZED => {
                headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))
            }
            StatusCode::METHOD_NOT_ALLOWED => {
                headers.insert(header::ALLOW, HeaderValue::from_static(self.allow))
            }
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                headers.insert(header::RETRY_AFTER, self.retry_after.unwrap_or(1).into())
            }
            _ => None,
        };
        response
    }
}
