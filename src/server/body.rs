//! Reading a request's body, and no more of it than is allowed.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::{BodyExt, LengthLimitError, Limited};

use super::reply::Refusal;
use crate::error::Error;

/// How long the rest of a refused body is read and thrown away.
const LINGER: Duration = Duration::from_secs(5);

pub(super) async fn read(body: &mut Body, limit: usize) -> Result<Bytes, Refusal> {
    let too_large = || Refusal::too_large("body_bytes", "The request", limit);
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    match Limited::new(body, limit).collect().await {
        Ok(collected) => Ok(collected.to_bytes()),
        Err(error) if error.is::<LengthLimitError>() => Err(too_large()),
        Err(_) => Err(cut_short().into()),
    }
}

pub(super) fn cut_short() -> Error {
    Error::bad_input("The request's body was cut short")
}

/// Lets a client finish sending. If the connection closed under it, it would see a reset and not the refusal.
pub(super) fn discard(mut body: Body) {
    if !body.is_end_stream() {
        tokio::spawn(tokio::time::timeout(
            LINGER,
            async move { while let Some(Ok(_)) = body.frame().await {} },
        ));
    }
}
