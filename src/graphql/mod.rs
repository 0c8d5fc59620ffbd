//! Generates each shape's schema, plans operations against it, and runs the plans.

use std::sync::Arc;

use crate::access::{Principal, Shape};
use crate::automation::Automation;
use crate::catalog::Catalog;
use crate::error::{Error, ErrorCode, Result};
use crate::identity::Identity;
use crate::records::{Records, Session};
use crate::settings::Settings;
use crate::value::JsonMap;

/// What resolvers work with.
#[derive(Clone)]
pub(crate) struct Services {
    pub records: Records,
    pub catalog: Catalog,
    pub identity: Identity,
    pub automation: Automation,
}

/// Schemas and plans, cached by the content of their shape.
pub(crate) struct Schemas {}

impl Schemas {
    pub fn new(settings: Arc<Settings>) -> Arc<Self> {
        todo!()
    }

    /// Builds the shape's schema unless it is cached, which proves that it can be built.
    pub fn prove(&self, shape: &Shape) -> Result<()> {
        todo!()
    }

    pub fn sdl(&self, shape: &Shape) -> Result<String> {
        todo!()
    }
}

/// Runs operations. Clones share the caches.
#[derive(Clone)]
pub(crate) struct Engine {}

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

pub(crate) struct Response {
    /// The whole GraphQL response, as JSON.
    pub body: Vec<u8>,
    pub outcome: Outcome,
    /// The code of each error in the body.
    pub codes: Vec<ErrorCode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The body has `data`, perhaps null and perhaps with errors.
    Executed,
    /// Nothing ran, and the body has no `data`.
    Refused,
    /// Refused, because a read-only request held a mutation.
    NotReadOnly,
}

impl Response {
    /// The response to a request that did not get as far as running.
    pub fn refusal(error: Error, request_id: &str) -> Self {
        todo!()
    }
}

impl Engine {
    pub fn new(services: Services, schemas: Arc<Schemas>) -> Self {
        todo!()
    }

    /// Runs a query, or a mutation in a transaction of its own. Dropping the future cancels its SQL.
    pub async fn execute(&self, principal: &Principal, request: &Request) -> Response {
        todo!()
    }

    /// Runs an operation inside `session`, as scripts do, and returns its data or its first error.
    pub async fn execute_in(&self, session: &Session, request: &Request) -> Result<crate::value::Json> {
        todo!()
    }
}
