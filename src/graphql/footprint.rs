//! Estimates the memory that input values take, for `limits.input_bytes`.
//!
//! A value takes far more than its text, and a short operation can use one in thousands of places.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::{Error, Result};
use crate::settings::Limits;
use crate::value::Json;

/// What any value costs beside its text.
pub(super) const VALUE: usize = 128;
/// What a list or an object costs on top of that.
pub(super) const CONTAINER: usize = 256;

/// Counts copies against the limit.
pub(super) struct Allowance {
    limit: usize,
    spent: AtomicUsize,
}

impl Allowance {
    pub fn new(limits: &Limits) -> Self {
        Self { limit: limits.input_bytes, spent: AtomicUsize::new(0) }
    }

    pub fn spend(&self, bytes: usize) -> Result<()> {
        if self.spent.fetch_add(bytes, Relaxed).saturating_add(bytes) > self.limit {
            let (what, limit) = ("The arguments, counted wherever they are used,", self.limit);
            return Err(Error::limit(
                "input_bytes",
                format_args!("{what} would take over {limit} bytes of memory"),
            ));
        }
        Ok(())
    }

    /// A copy of `json`, if there is room for one.
    pub fn copy(&self, json: &Json) -> Result<Json> {
        // Once nothing is left, not even measuring is worth its time.
        self.spend(0)?;
        self.spend(of(json)).map(|()| json.clone())
    }

    pub fn spent(&self) -> usize {
        self.spent.load(Relaxed)
    }
}

pub(super) fn of(json: &Json) -> usize {
    VALUE
        + match json {
            Json::Null | Json::Bool(_) => 0,
            Json::Number(number) => number.as_str().len(),
            Json::String(text) => text.len(),
            Json::Array(items) => CONTAINER + items.iter().map(of).sum::<usize>(),
            Json::Object(entries) => {
                CONTAINER + entries.iter().map(|(key, value)| key.len() + of(value)).sum::<usize>()
            }
        }
}

/// Refuses JSON text that would take too much once parsed. It allocates nothing, and passes short text unread.
pub(crate) fn check_text(text: &[u8], limits: &Limits) -> Result<()> {
    let limit = limits.input_bytes;
    if text.len().saturating_mul(1 + VALUE + CONTAINER) <= limit || of_text(text) <= limit {
        return Ok(());
    }
    Err(Error::limit(
        "input_bytes",
        format_args!("The request's values would take over {limit} bytes of memory"),
    ))
}

fn of_text(text: &[u8]) -> usize {
    let (mut total, mut in_string, mut bytes) = (text.len(), false, text.iter());
    while let Some(byte) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => _ = bytes.next(),
            (b',', false) => total = total.saturating_add(VALUE),
            (b'[' | b'{', false) => total = total.saturating_add(VALUE + CONTAINER),
            _ => {}
        }
    }
    total
}
