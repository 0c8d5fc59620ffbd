//! GraphQL multipart requests: `operations`, a `map` of where each file goes, and the files.

use std::collections::HashMap;
use std::sync::Arc;

use axum::body::Body;
use bytes::Bytes;
use http_body_util::BodyExt;
use multer::{Constraints, Multipart, SizeLimit};

use super::reply::Refusal;
use super::{body, json};
use crate::error::{Error, Result};
use crate::graphql::Upload;
use crate::settings::Limits;
use crate::value::{Json, excerpt};

const OPERATIONS: &str = "operations";
const MAP: &str = "map";

/// The operations, with each file's index in the places that the map names, and the files.
pub(super) async fn read(
    body: &mut Body,
    boundary: String,
    limits: &Limits,
) -> Result<(Json, Arc<[Upload]>), Refusal> {
    let sizes = SizeLimit::new()
        .whole_stream(limits.attachment_bytes.saturating_add(limits.body_bytes) as u64)
        .per_field(limits.attachment_bytes as u64)
        .for_field(OPERATIONS, limits.body_bytes as u64)
        .for_field(MAP, limits.body_bytes as u64);
    let mut parts =
        Multipart::with_constraints(body.into_data_stream(), boundary, Constraints::new().size_limit(sizes));

    let mut operations = json::parse(&next(&mut parts, OPERATIONS, limits).await?, "`operations`", limits)?;
    let map = json::parse(&next(&mut parts, MAP, limits).await?, "`map`", limits)?;
    let mut map: HashMap<String, Vec<String>> = serde_json::from_value(map)
        .map_err(|_| Error::bad_input("`map` must give each file's name a list of paths"))?;

    let mut uploads = Vec::new();
    while let Some(part) = parts.next_field().await.map_err(|error| refusal(error, limits))? {
        let field = part.name().unwrap_or_default();
        let paths = map.remove(field).ok_or_else(|| bad(field, "is not in `map`, or is sent twice"))?;
        for path in &paths {
            *place(&mut operations, path)
                .ok_or_else(|| bad(path, "in `map` is not the path of a variable"))? = uploads.len().into();
        }
        let name = part.file_name().unwrap_or(field).to_owned();
        let content_type = part.content_type().map(ToString::to_string);
        let content = part.bytes().await.map_err(|error| refusal(error, limits))?;
        uploads.push(Upload { name, content_type, content });
    }
    match map.keys().min() {
        Some(missing) => Err(bad(missing, "is in `map`, but no such file was sent").into()),
        None => Ok((operations, uploads.into())),
    }
}

async fn next(parts: &mut Multipart<'_>, name: &str, limits: &Limits) -> Result<Bytes, Refusal> {
    let part = parts.next_field().await.map_err(|error| refusal(error, limits))?;
    let part = part.filter(|part| part.name() == Some(name));
    let part =
        part.ok_or_else(|| Error::bad_input("An upload's parts are `operations`, `map`, then the files"))?;
    part.bytes().await.map_err(|error| refusal(error, limits))
}

/// What a path such as `variables.files.0` names; in a batch it begins with the operation's number.
fn place<'a>(operations: &'a mut Json, path: &str) -> Option<&'a mut Json> {
    let mut variable = path.split('.').skip(usize::from(operations.is_array()));
    if variable.next() != Some("variables") || variable.next().is_none() {
        return None;
    }
    path.split('.').try_fold(operations, |json, step| match json {
        Json::Array(items) => items.get_mut(step.parse::<usize>().ok()?),
        other => other.get_mut(step),
    })
}

fn bad(name: &str, problem: &str) -> Error {
    Error::bad_input(format!("{} {problem}", excerpt(&name.into())))
}

fn refusal(error: multer::Error, limits: &Limits) -> Refusal {
    match error {
        multer::Error::FieldSizeExceeded { field_name: Some(name), .. }
            if name == OPERATIONS || name == MAP =>
        {
            Refusal::too_large("body_bytes", &format!("`{name}`"), limits.body_bytes)
        }
        multer::Error::FieldSizeExceeded { .. } | multer::Error::StreamSizeExceeded { .. } => {
            Refusal::too_large("attachment_bytes", "The upload", limits.attachment_bytes)
        }
        multer::Error::StreamReadFailed(_) => body::cut_short().into(),
        other => Error::bad_input(format!("The multipart body is malformed: {other}")).into(),
    }
}
