//! What an operator can set: `plinth.toml`, then `PLINTH_*` variables, then flags.

mod limits;

use serde::{Deserialize, Serialize};

pub use limits::Limits;

/// The gateway's settings.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Whether clients may query `__schema` and `__type`.
    pub introspection: bool,
    /// Whether the schema is an Apollo Federation 2 subgraph.
    pub federation: bool,
    /// Bounds on what one request may ask for.
    pub limits: Limits,
}

impl Default for Settings {
    fn default() -> Self {
        Self { introspection: true, federation: false, limits: Limits::default() }
    }
}
