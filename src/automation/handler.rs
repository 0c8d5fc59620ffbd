//! Handlers written in Rust, and what they are called with.

use std::collections::BTreeMap;
use std::sync::Arc;

use futures_util::future::BoxFuture;

use crate::error::Result;
use crate::value::Json;

type Handler = dyn Fn(HandlerContext) -> BoxFuture<'static, Result<Json>> + Send + Sync;

/// Functions that triggers, workflows and custom actions call by name, as they call a script's exports.
#[derive(Clone, Default)]
pub struct Handlers(BTreeMap<String, Arc<Handler>>);

impl Handlers {
    /// Registers `handler` under `name`. An error from it rolls the transaction back.
    pub fn add<F>(&mut self, name: &str, handler: impl Fn(HandlerContext) -> F + Send + Sync + 'static)
    where
        F: Future<Output = Result<Json>> + Send + 'static,
    {
        self.0.insert(name.to_owned(), Arc::new(move |context| Box::pin(handler(context))));
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

/// What a handler is called with.
#[derive(Clone)]
pub struct HandlerContext {}
