//! Settings for callers who come without an API key.

use serde::{Deserialize, Serialize};

use super::Secret;

/// The `[anonymous]` table. Set both keys, or neither.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AnonymousSettings {
    /// The tenant that anonymous callers reach.
    pub tenant: Option<String>,
    /// The role that they have there.
    pub role: Option<String>,
}

/// A `[jwt.NAME]` table: one issuer of tokens.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct IssuerSettings {
    /// The `iss` of its tokens.
    pub issuer: String,
    /// The `aud` that its tokens must hold.
    pub audience: String,
    /// The shared secret of HS256 tokens. Set this or `jwks_url`.
    pub secret: Option<Secret>,
    /// Where its public keys are published.
    pub jwks_url: Option<String>,
    /// How long fetched keys are used before they are fetched again.
    pub jwks_refresh_ms: u64,
    /// The least time between two fetches, however many tokens name an unknown key.
    pub jwks_cooldown_ms: u64,
    /// The tenant that its users belong to. Set this or `tenant_claim`.
    pub tenant: Option<String>,
    /// The claim in which the issuer is trusted to name a tenant.
    pub tenant_claim: Option<String>,
    /// The claim that lists roles, which add to those assigned in Plinth.
    pub roles_claim: Option<String>,
    /// Roles that all of its users have.
    pub default_roles: Vec<String>,
    /// Whether a new subject with a verified `email` becomes the existing user of that address.
    pub link_by_email: bool,
}

impl Default for IssuerSettings {
    fn default() -> Self {
        Self {
            issuer: String::new(),
            audience: String::new(),
            secret: None,
            jwks_url: None,
            jwks_refresh_ms: 600_000,
            jwks_cooldown_ms: 5_000,
            tenant: None,
            tenant_claim: None,
            roles_claim: None,
            default_roles: Vec::new(),
            link_by_email: false,
        }
    }
}
