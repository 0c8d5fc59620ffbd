//! How email and HTTP calls leave the gateway, and what scripts may reach.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Secret;

/// The `[automation]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AutomationSettings {
    /// The sender of every email.
    pub mail_from: String,
    /// Where email is written as `.eml` files when there is no `smtp_url`. `dev` sets it.
    pub mail_dir: Option<PathBuf>,
    /// The key with which HTTP calls are signed.
    pub signing_secret: Option<Secret>,
    /// The hosts that a script's `fetch` may call, each as `host` or `host:port`.
    pub fetch_hosts: Vec<String>,
    /// The time for one attempt at a delivery, or for one `fetch`.
    pub timeout_ms: u64,
    /// The attempts after which a delivery has failed for good.
    pub attempts: u32,
    /// The wait after the first failed attempt. It doubles each time, up to an hour.
    pub backoff_ms: u64,
    /// How often a gateway looks for schedules and deliveries that are due.
    pub poll_ms: u64,
    /// How long finished runs and deliveries are kept.
    pub retention_days: u32,
}

impl Default for AutomationSettings {
    fn default() -> Self {
        Self {
            mail_from: "Plinth <plinth@localhost>".to_owned(),
            mail_dir: None,
            signing_secret: None,
            fetch_hosts: Vec::new(),
            timeout_ms: 10_000,
            attempts: 12,
            backoff_ms: 5_000,
            poll_ms: 1_000,
            retention_days: 30,
        }
    }
}
