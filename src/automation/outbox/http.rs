//! Sends HTTP requests.

use std::time::Duration;

use hmac::{Hmac, KeyInit, Mac};
use jiff::Timestamp;
use reqwest::header::{HeaderName, HeaderValue, RETRY_AFTER};
use reqwest::{Client, Method, RequestBuilder, Response, StatusCode};
use serde::{Deserialize, Serialize};
use sha2::Sha256;
use url::Url;
use uuid::Uuid;

use super::{Setback, tls};
use crate::error::{Error, Result};
use crate::settings::Authorities;

/// A receiver that asks for more patience than this is tried again anyway.
const LONGEST_WAIT: Duration = Duration::from_hours(24);

#[derive(Serialize, Deserialize)]
pub(in crate::automation) struct Webhook {
    pub method: String,
    pub url: String,
    pub headers: Vec<(String, String)>,
    pub body: Option<String>,
}

pub(super) fn client(timeout: Duration, authorities: &Authorities) -> Result<Client> {
    let builder = authorities.http_client()?.timeout(timeout);
    builder.user_agent(concat!("plinth/", env!("CARGO_PKG_VERSION"))).build().map_err(Error::internal)
}

pub(in crate::automation) fn request(
    client: &Client,
    method: &str,
    url: Url,
    headers: &[(String, String)],
    body: Option<String>,
) -> Result<RequestBuilder> {
    let method = Method::from_bytes(method.to_uppercase().as_bytes());
    let mut request =
        client.request(method.map_err(|_| Error::bad_input("The HTTP method is not valid"))?, url);
    for (name, value) in headers {
        let header = HeaderName::try_from(name).ok().zip(HeaderValue::from_bytes(value.as_bytes()).ok());
        let (name, value) =
            header.ok_or_else(|| Error::bad_input(format!("The header {name:?} is not valid")))?;
        request = request.header(name, value);
    }
    Ok(body.into_iter().fold(request, RequestBuilder::body))
}

/// reqwest's own messages quote the URL, which may come from `env`.
pub(in crate::automation) fn describe(error: &reqwest::Error) -> &'static str {
    if error.is_timeout() {
        "timed out"
    } else if error.is_connect() {
        tls::failure(error).unwrap_or("could not connect")
    } else {
        "the connection failed"
    }
}

impl Webhook {
    pub(super) async fn send(
        self,
        client: &Client,
        id: Uuid,
        secret: Option<&str>,
        now: Timestamp,
    ) -> Result<(), Setback> {
        let Self { method, url, mut headers, body } = self;
        if !headers.iter().any(|(name, _)| name.eq_ignore_ascii_case("idempotency-key")) {
            headers.push(("Idempotency-Key".to_owned(), id.to_string()));
        }
        if let Some(secret) = secret {
            headers.push((
                "Plinth-Signature".to_owned(),
                sign(secret, now, body.as_deref().unwrap_or_default())?,
            ));
        }
        let url = Url::parse(&url).map_err(|_| Setback::lasting("the URL is not valid"))?;
        let request = request(client, &method, url, &headers, body)
            .map_err(|error| Setback::lasting(error.message()))?;
        let response = request.send().await.map_err(|error| Setback::passing(describe(&error)))?;
        let status = response.status();
        if status.is_success() {
            return Ok(());
        }
        let busy = [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_EARLY, StatusCode::TOO_MANY_REQUESTS];
        Err(Setback {
            reason: format!("HTTP {status}"),
            passing: status.is_server_error() || busy.contains(&status),
            wait: retry_after(&response, now).map(|wait| wait.min(LONGEST_WAIT)),
        })
    }
}

/// The time is signed with the body, so that a receiver can refuse a request that is replayed later.
fn sign(secret: &str, now: Timestamp, body: &str) -> Result<String, Setback> {
    let mut mac = Hmac::<Sha256>::new_from_slice(secret.as_bytes())
        .map_err(|_| Setback::lasting("the signing secret cannot be used"))?;
    let time = now.as_second();
    mac.update(format!("{time}.{body}").as_bytes());
    let hex: String = mac.finalize().into_bytes().iter().map(|byte| format!("{byte:02x}")).collect();
    Ok(format!("t={time},v1={hex}"))
}

fn retry_after(response: &Response, now: Timestamp) -> Option<Duration> {
    let value = response.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    value.parse().ok().map(Duration::from_secs).or_else(|| {
        let until = jiff::fmt::rfc2822::parse(value).ok()?.timestamp();
        now.duration_until(until).try_into().ok()
    })
}
