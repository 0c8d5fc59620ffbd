//! Conditions on rows, and how they add up.

use std::sync::Arc;

use crate::formula::Expr;
use crate::value::ObjectId;

/// The rows on which something is allowed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    Never,
    Always,
    /// Where the condition is true. It sees the whole tenant.
    When(Arc<Expr>),
    /// On the caller's own user record.
    OwnUser,
    Any(Vec<Rule>),
    All(Vec<Rule>),
}

impl Rule {
    /// Those among `rules` that the database has to be asked about, each once.
    pub fn conditional<'a>(rules: impl IntoIterator<Item = &'a Self>) -> Vec<&'a Self> {
        let mut found = Vec::new();
        for rule in rules {
            if !matches!(rule, Self::Always | Self::Never) && !found.contains(&rule) {
                found.push(rule);
            }
        }
        found
    }

    /// Whether it can depend on stored records of `object`.
    pub fn queries(&self, object: ObjectId) -> bool {
        match self {
            Self::When(condition) => condition.queries(object),
            Self::Any(rules) | Self::All(rules) => rules.iter().any(|rule| rule.queries(object)),
            Self::Never | Self::Always | Self::OwnUser => false,
        }
    }

    /// Where at least one of `rules` holds, in its simplest form.
    pub fn any<'a>(rules: impl IntoIterator<Item = &'a Self>) -> Self {
        let parts = rules.into_iter().flat_map(|rule| match rule {
            Self::Any(parts) => parts.as_slice(),
            rule => std::slice::from_ref(rule),
        });
        Self::combine(parts, Self::Never, Self::Always, Self::Any)
    }

    /// Where all of `rules` hold, in its simplest form.
    pub fn all<'a>(rules: impl IntoIterator<Item = &'a Self>) -> Self {
        let parts = rules.into_iter().flat_map(|rule| match rule {
            Self::All(parts) => parts.as_slice(),
            rule => std::slice::from_ref(rule),
        });
        Self::combine(parts, Self::Always, Self::Never, Self::All)
    }

    fn combine<'a>(
        rules: impl Iterator<Item = &'a Self>,
        neutral: Self,
        decisive: Self,
        join: fn(Vec<Self>) -> Self,
    ) -> Self {
        let mut parts = Vec::new();
        for rule in rules {
            if *rule == decisive {
                return decisive;
            }
            if *rule != neutral && !parts.contains(rule) {
                parts.push(rule.clone());
            }
        }
        if parts.len() > 1 { join(parts) } else { parts.pop().unwrap_or(neutral) }
    }
}
