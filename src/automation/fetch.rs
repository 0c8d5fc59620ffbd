//! A script's `fetch`, which reaches only the hosts that the settings list.

use serde_json::json;
use url::Url;

use super::Automation;
use super::outbox::http::{describe, request};
use crate::error::{Error, ErrorCode, Result};
use crate::script::Fetch;
use crate::value::{Json, JsonMap};

impl Automation {
    pub(super) async fn fetch(&self, fetch: Fetch) -> Result<Json> {
        let settings = &self.parts.settings;
        let url = Url::parse(&fetch.url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or_else(|| Error::bad_input("fetch needs an http or https URL"))?;
        if !settings.automation.fetch_hosts.iter().any(|listed| is_listed(&url, listed)) {
            let host = url.host_str().unwrap_or_default();
            let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
            return Err(Error::forbidden(format!("fetch cannot call {host}{port} (automation.fetch_hosts)")));
        }

        let failed =
            |error| Error::new(ErrorCode::Unavailable, format!("fetch failed: {}", describe(&error)));
        let request = request(self.transports.http()?, &fetch.method, url, &fetch.headers, fetch.body)?;
        let mut response = request.send().await.map_err(failed)?;
        let headers: JsonMap = (response.headers().iter())
            .map(|(name, value)| (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into()))
            .collect();
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            if body.len().saturating_add(chunk.len()) > settings.limits.body_bytes {
                return Err(Error::limit("body_bytes", "The response to fetch is too large"));
            }
            body.extend_from_slice(&chunk);
        }
        Ok(
            json!({ "status": response.status().as_u16(), "headers": headers, "body": String::from_utf8_lossy(&body) }),
        )
    }
}

/// A host that is listed without a port stands for its default ports only.
fn is_listed(url: &Url, listed: &str) -> bool {
    Url::parse(&format!("{}://{}", url.scheme(), listed.trim()))
        .is_ok_and(|listed| listed.origin() == url.origin())
}
