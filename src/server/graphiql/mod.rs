//! `/graphiql`: a page of our own around GraphiQL, whose files come from a CDN or a local folder.

mod assets;

use std::sync::Arc;

use axum::Router;
use axum::http::header;
use axum::routing::{MethodRouter, get};
use bytes::Bytes;

use assets::{ASSETS, CDN};

use super::Server;
use crate::error::Result;
use crate::settings::GraphiqlSettings;

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Relative, like every address in the page, so that the routes can be nested under a prefix.
const LOCAL: &str = "graphiql/assets/";

pub(super) fn routes(settings: &GraphiqlSettings) -> Result<Router<Arc<Server>>> {
    let mut router = Router::new();
    if let Some(folder) = &settings.assets {
        for asset in &ASSETS {
            let media = if asset.is_style() { "text/css; charset=utf-8" } else { SCRIPT };
            let served = file(media, "public, max-age=31536000, immutable", asset.read(folder)?);
            router = router.route(&format!("/{LOCAL}{}", asset.path()), served);
        }
    }
    let script = file(SCRIPT, "no-cache", Bytes::from_static(include_bytes!("page.js")));
    Ok(router.route("/graphiql", page(settings)).route("/graphiql/page.js", script))
}

fn page(settings: &GraphiqlSettings) -> MethodRouter<Arc<Server>> {
    let (root, trusted) = if settings.assets.is_some() { (LOCAL, "") } else { (CDN, CDN) };
    let tags: Vec<String> = ASSETS.iter().map(|asset| asset.tag(root)).collect();
    let examples = settings.examples.replace('&', "&amp;").replace('<', "&lt;");
    let html =
        include_str!("page.html").replace("{assets}", &tags.join("\n  ")).replace("{examples}", &examples);
    // The page holds a key, so it may talk to this gateway alone, and no other page may frame it.
    let policy = format!(
        "default-src 'none'; script-src 'self' {trusted}; style-src 'self' 'unsafe-inline' {trusted}; \
         font-src data:; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; \
         frame-ancestors 'none'"
    );
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8".to_owned()),
        (header::CACHE_CONTROL, "no-cache".to_owned()),
        (header::CONTENT_SECURITY_POLICY, policy),
        (header::REFERRER_POLICY, "no-referrer".to_owned()),
    ];
    get((headers, Bytes::from(html)))
}

fn file(media: &'static str, caching: &'static str, content: Bytes) -> MethodRouter<Arc<Server>> {
    get(([(header::CONTENT_TYPE, media), (header::CACHE_CONTROL, caching)], content))
}
