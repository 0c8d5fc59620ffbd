//! What the settings must satisfy beyond their types, whether they were read or built in Rust.

use super::load::leaves;
use super::{IssuerSettings, Limits, Settings};
use crate::error::{Error, Result};

impl Settings {
    /// Reports every problem at once.
    pub(crate) fn validate(&self) -> Result<()> {
        const MAY_BE_ZERO: [&str; 8] = [
            "automation.backoff_ms",
            "automation.retention_days",
            "changes.retention_days",
            "http.drain_ms",
            "limits.actor_requests_per_minute",
            "limits.runtime_attributes",
            "limits.runtime_objects",
            "migration.max_duration_ms",
        ];
        let mut problems = Vec::new();
        for (key, value) in leaves(self)? {
            let exempt = MAY_BE_ZERO.contains(&key.as_str()) || key.ends_with(".jwks_cooldown_ms");
            if value.to_u128() == Some(0) && !exempt {
                problems.push(format!("{key} must be at least 1"));
            }
        }
        if self.limits.value_depth > Limits::MAX_VALUE_DEPTH {
            problems.push(format!("limits.value_depth must be at most {}", Limits::MAX_VALUE_DEPTH));
        }
        if self.anonymous.tenant.is_some() != self.anonymous.role.is_some() {
            problems.push("anonymous needs both a tenant and a role".to_owned());
        }
        for (name, issuer) in &self.jwt {
            problems.extend(issuer.problems().map(|problem| format!("jwt.{name} {problem}")));
            if self.jwt.iter().any(|(other, known)| other < name && known.issuer == issuer.issuer) {
                problems.push(format!("jwt.{name} repeats the issuer {}", issuer.issuer));
            }
        }
        if problems.is_empty() { Ok(()) } else { Err(Error::bad_input(problems.join("\n"))) }
    }
}

impl IssuerSettings {
    fn problems(&self) -> impl Iterator<Item = &'static str> {
        let is_secure = |url: &str| {
            url::Url::parse(url).is_ok_and(|url| match (url.scheme(), url.host()) {
                ("https", _) => true,
                ("http", Some(url::Host::Domain(name))) => name == "localhost",
                ("http", Some(url::Host::Ipv4(address))) => address.is_loopback(),
                ("http", Some(url::Host::Ipv6(address))) => address.is_loopback(),
                _ => false,
            })
        };
        [
            (self.issuer.is_empty(), "needs an issuer"),
            (self.audience.is_empty(), "needs an audience"),
            (self.secret.is_some() == self.jwks_url.is_some(), "needs either a secret or a jwks_url"),
            (self.tenant.is_some() == self.tenant_claim.is_some(), "needs either a tenant or a tenant_claim"),
            (
                self.secret.as_ref().is_some_and(|secret| secret.expose().len() < 32),
                "needs a secret of at least 32 bytes",
            ),
            (
                self.jwks_url.as_deref().is_some_and(|url| !is_secure(url)),
                "needs a jwks_url that is https, or http on loopback",
            ),
        ]
        .into_iter()
        .filter_map(|(broken, problem)| broken.then_some(problem))
    }
}
