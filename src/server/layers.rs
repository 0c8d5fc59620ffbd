//! Compression and CORS. A layer that the settings do not ask for is not added, and so costs nothing.

use std::time::Duration;

use axum::Router;
use axum::http::{HeaderMap, HeaderValue, Method, header};
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{DefaultPredicate, Predicate, SizeAbove};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use super::reply::REQUEST_ID;
use crate::error::{Error, Result};
use crate::settings::HttpSettings;

/// Anything smaller fits in one packet as it is.
const WORTH_COMPRESSING: u16 = 1_400;

pub(super) fn wrap(mut router: Router, settings: &HttpSettings) -> Result<Router> {
    if settings.compression {
        let large = SizeAbove::new(WORTH_COMPRESSING).and(DefaultPredicate::new());
        router =
            router.layer(CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(large));
    }
    if !settings.cors_origins.is_empty() {
        let cors = CorsLayer::new()
            .allow_origin(origins(&settings.cors_origins)?)
            .allow_methods([Method::GET, Method::POST])
            .allow_headers(AllowHeaders::mirror_request())
            .expose_headers([REQUEST_ID, header::RETRY_AFTER, header::CONTENT_DISPOSITION])
            .max_age(Duration::from_secs(3_600));
        router = router.layer(cors);
    }
    Ok(router)
}

fn origins(listed: &[String]) -> Result<AllowOrigin> {
    if listed.iter().any(|origin| origin == "*") {
        return Ok(AllowOrigin::any());
    }
    Ok(AllowOrigin::list(listed.iter().map(|text| origin(text)).collect::<Result<Vec<_>>>()?))
}

/// Whether CORS would let the page that sent a request read the answer. Browsers do not ask this of a WebSocket.
pub(super) fn allows_origin(settings: &HttpSettings, headers: &HeaderMap) -> bool {
    let Some(sent) = headers.get(header::ORIGIN) else { return true };
    let authority =
        sent.to_str().ok().and_then(|sent| sent.split_once("://")).map(|(_, authority)| authority);
    authority.zip(headers.get(header::HOST)).is_some_and(|(authority, host)| host == authority)
        || settings
            .cors_origins
            .iter()
            .any(|listed| listed == "*" || origin(listed).is_ok_and(|listed| listed == sent))
}

/// An origin as browsers send it: in lower case, with no default port and no final slash.
fn origin(text: &str) -> Result<HeaderValue> {
    let bare = |url: &url::Url| url.has_host() && matches!(url.path(), "" | "/") && !text.contains('*');
    let origin =
        url::Url::parse(text).ok().filter(bare).map(|url| format!("{}://{}", url.scheme(), url.authority()));
    origin.and_then(|origin| origin.parse().ok()).ok_or_else(|| {
        Error::bad_input(format!(
            "http.cors_origins: `{text}` is not an origin such as https://app.example.com"
        ))
    })
}
