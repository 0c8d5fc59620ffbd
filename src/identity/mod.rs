//! Credentials: API keys and tokens, the users behind them, and their roles.

/// Clones share the caches.
#[derive(Clone)]
pub(crate) struct Identity {}
