//! Bounds on what one request, script or tenant may use.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::Error;

/// The `[limits]` table. Past a limit, the answer is `LIMIT_EXCEEDED` and names its key.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// The size of a request's body.
    pub body_bytes: usize,
    /// The size of one attachment.
    pub attachment_bytes: usize,
    /// The memory that a request's values may take once parsed, as estimated.
    pub input_bytes: usize,
    /// How deeply selections may nest.
    pub selection_depth: usize,
    /// How deeply input values and expressions may nest; at most 100.
    pub value_depth: usize,
    /// The fields of an operation once its fragments are expanded.
    pub fields: usize,
    /// The records in one page.
    pub page_size: usize,
    /// The records in one response.
    pub response_records: usize,
    /// The size of one operation's response.
    pub response_bytes: usize,
    /// The items in one list argument.
    pub list_items: usize,
    /// The operations in one batch.
    pub batch_operations: usize,
    /// The time for one request, after which its SQL is cancelled.
    pub request_ms: u64,
    /// The time for one script.
    pub script_ms: u64,
    /// The memory for one script.
    pub script_bytes: usize,
    /// The attributes that a tenant may add to one object.
    pub runtime_attributes: usize,
    /// The objects that a tenant may add.
    pub runtime_objects: usize,
    /// The requests in progress at once. Further ones are answered with 503.
    pub concurrent_requests: usize,
    /// The operations that one actor may send to one gateway in a minute. 0 is no limit.
    pub actor_requests_per_minute: u32,
    /// The subscriptions on one socket.
    pub socket_subscriptions: usize,
    /// How long a socket's client may leave what it is sent unread, before it is disconnected.
    pub socket_stall_ms: u64,
}

impl Limits {
    /// The most that `value_depth` may be. Values and expressions are walked by recursion, and this many
    /// levels fit a thread's default stack.
    pub(crate) const MAX_VALUE_DEPTH: usize = 100;

    /// Capped at some weeks, so that a deadline cannot overflow.
    pub(crate) fn request_time(&self) -> Duration {
        Duration::from_millis(self.request_ms.min(u32::MAX.into()))
    }

    pub(crate) fn out_of_time(&self) -> Error {
        Error::limit("request_ms", format_args!("The request took longer than {} ms", self.request_ms))
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            body_bytes: 4 << 20,
            attachment_bytes: 25 << 20,
            input_bytes: 64 << 20,
            selection_depth: 20,
            value_depth: 64,
            fields: 10_000,
            page_size: 1_000,
            response_records: 100_000,
            response_bytes: 128 << 20,
            list_items: 10_000,
            batch_operations: 50,
            request_ms: 30_000,
            script_ms: 2_000,
            script_bytes: 64 << 20,
            runtime_attributes: 1_000,
            runtime_objects: 1_000,
            concurrent_requests: 1_024,
            actor_requests_per_minute: 0,
            socket_subscriptions: 100,
            socket_stall_ms: 10_000,
        }
    }
}
