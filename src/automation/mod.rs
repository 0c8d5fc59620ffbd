//! Workflows, approvals, scripts, the scheduler and the outbox.

/// Clones share the handlers and the background work.
#[derive(Clone)]
pub(crate) struct Automation {}
