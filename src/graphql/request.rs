//! An operation as a client sent it.

use std::sync::Arc;

use crate::value::JsonMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub query: Arc<str>,
    pub operation_name: Option<String>,
    pub variables: JsonMap,
    /// The files of a multipart request. An `Upload` variable holds an index into them.
    pub uploads: Arc<[Upload]>,
    /// Refuses mutations, as `GET` must.
    pub read_only: bool,
    /// Shown in `INTERNAL` errors, to find them in the log.
    pub id: Arc<str>,
}

#[derive(Clone, Debug)]
pub(crate) struct Upload {
    pub name: String,
    pub content_type: Option<String>,
    pub content: bytes::Bytes,
}
