//! Media types: what a request is, and what it will take in return.

use axum::http::{HeaderMap, HeaderValue, StatusCode, header};

use super::reply::Refusal;

pub(super) const UNACCEPTABLE: &str =
    "Accept must allow application/graphql-response+json or application/json";

/// The two types of a response that GraphQL over HTTP defines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Media {
    Json,
    GraphqlResponse,
}

impl Media {
    /// The one that the client prefers; none if it takes neither.
    pub fn accepted(headers: &HeaderMap) -> Option<Self> {
        let lines = headers.get_all(header::ACCEPT).into_iter().filter_map(|line| line.to_str().ok());
        let mut ranges =
            lines.flat_map(|line| line.split(',')).filter(|range| !range.trim().is_empty()).peekable();
        if ranges.peek().is_none() {
            return Some(Self::Json);
        }
        let (mut graphql, mut json, mut any) = (None, None, None);
        for range in ranges.filter(|range| is_utf8(range)) {
            let quality = Some(parameter(range, "q").and_then(|q| q.parse().ok()).unwrap_or(1.0_f32));
            if is(range, "application/graphql-response+json") {
                graphql = quality;
            } else if is(range, "application/json") {
                json = quality;
            } else if is(range, "*/*") || is(range, "application/*") {
                any = quality;
            }
        }
        // A wildcard means the type that every client knows, unless that one is turned down by name.
        let json_quality = json.or(any).unwrap_or(0.0);
        let graphql_quality = graphql.or(any.filter(|_| json_quality <= 0.0)).unwrap_or(0.0);
        if graphql_quality > 0.0 && graphql_quality >= json_quality {
            Some(Self::GraphqlResponse)
        } else {
            (json_quality > 0.0).then_some(Self::Json)
        }
    }

    pub fn content_type(self) -> HeaderValue {
        HeaderValue::from_static(match self {
            Self::Json => "application/json; charset=utf-8",
            Self::GraphqlResponse => "application/graphql-response+json; charset=utf-8",
        })
    }

    /// The status of a well-formed request whose operation is refused.
    pub fn refusal_status(self) -> StatusCode {
        match self {
            Self::Json => StatusCode::OK,
            Self::GraphqlResponse => StatusCode::BAD_REQUEST,
        }
    }
}

/// What a POST carries.
pub(super) enum Content {
    Json,
    /// With its boundary.
    Multipart(String),
}

impl Content {
    pub fn of(headers: &HeaderMap) -> Result<Self, Refusal> {
        let unsupported = |message| Err(Refusal::with(StatusCode::UNSUPPORTED_MEDIA_TYPE, message));
        if headers.get(header::CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
            return unsupported("A request's body cannot be compressed");
        }
        let media =
            headers.get(header::CONTENT_TYPE).and_then(|media| media.to_str().ok()).unwrap_or_default();
        if is(media, "application/json") && is_utf8(media) {
            return Ok(Self::Json);
        }
        let Ok(boundary) = multer::parse_boundary(media) else {
            return unsupported("Content-Type must be application/json in UTF-8, or multipart/form-data");
        };
        // Any page can post a form. With one of these headers, the browser has asked for CORS first.
        let preflighted = ["authorization", "graphql-require-preflight", "apollo-require-preflight"];
        if !preflighted.into_iter().any(|name| headers.contains_key(name)) {
            let message = "An upload with no credential needs a GraphQL-Require-Preflight header";
            return Err(Refusal::with(StatusCode::BAD_REQUEST, message));
        }
        Ok(Self::Multipart(boundary))
    }
}

fn is(media: &str, name: &str) -> bool {
    media.split(';').next().is_some_and(|essence| essence.trim().eq_ignore_ascii_case(name))
}

fn is_utf8(media: &str) -> bool {
    parameter(media, "charset")
        .is_none_or(|name| name.eq_ignore_ascii_case("utf-8") || name.eq_ignore_ascii_case("utf8"))
}

fn parameter<'a>(media: &'a str, name: &str) -> Option<&'a str> {
    let mut parameters = media.split(';').skip(1).filter_map(|parameter| parameter.split_once('='));
    parameters
        .find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
        .map(|(_, value)| value.trim().trim_matches('"'))
}
