//! `/files/{id}`: an attachment's content. It is always a download, so that no upload runs as a page here.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::Server;
use super::media::Media;
use super::reply::{Reply, RequestId};
use crate::error::Result;
use crate::value::RecordId;

pub(super) async fn download(
    State(server): State<Arc<Server>>,
    Path(id): Path<String>,
    headers: HeaderMap,
) -> Response {
    let limits = &server.parts.settings.limits;
    let answered = tokio::time::timeout(limits.request_time(), answer(&server, &id, &headers)).await;
    answered.unwrap_or_else(|_| Err(limits.out_of_time())).unwrap_or_else(|error| {
        let request = RequestId::of(&headers);
        Reply::refused(error.into(), request.as_str()).into_http(Media::Json, &request)
    })
}

async fn answer(server: &Server, id: &str, headers: &HeaderMap) -> Result<Response> {
    let services = &server.parts.services;
    let principal = server.authenticate(headers).await?;
    let _admitted = server.admission.enter(principal.tenant)?;
    server.admission.charge(&principal, 1)?;
    let session = services.records.read(services.catalog.caller(&principal).await?);
    let (annex, content) = session.download(RecordId::parse(id).unwrap_or(RecordId::NONE)).await?;

    let plain = |c: char| if c.is_ascii_alphanumeric() || " ._-()".contains(c) { c } else { '_' };
    let fallback: String = annex.text.chars().map(plain).collect();
    let exact = utf8_percent_encode(&annex.text, NON_ALPHANUMERIC);
    let headers = [
        (header::CONTENT_TYPE, annex.file.map(|file| file.content_type).unwrap_or_default()),
        (
            header::CONTENT_DISPOSITION,
            format!("attachment; filename=\"{fallback}\"; filename*=UTF-8''{exact}"),
        ),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff".to_owned()),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox".to_owned()),
        (header::CACHE_CONTROL, "no-store".to_owned()),
    ];
    Ok((headers, content).into_response())
}
