//! A registry seen through a set of roles.

use std::sync::Arc;

use crate::formula::Expr;
use crate::metadata::{Action, Capability, Registry};
use crate::value::{FieldId, Fingerprint, ObjectId};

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

/// What some roles may see and do, added up per cell.
#[derive(Debug)]
pub(crate) struct Shape {
    registry: Arc<Registry>,
}

impl Shape {
    /// Unknown role names grant nothing.
    pub fn new(registry: Arc<Registry>, roles: &[String]) -> Self {
        todo!()
    }

    /// Full rights, readonly fields included. Cheap to make.
    pub fn system(registry: Arc<Registry>) -> Self {
        todo!()
    }

    pub fn registry(&self) -> &Arc<Registry> {
        &self.registry
    }

    /// Equal for equal metadata and grants. Schemas and plans are cached under it.
    pub fn fingerprint(&self) -> Fingerprint {
        todo!()
    }

    pub fn is_system(&self) -> bool {
        todo!()
    }

    pub fn has(&self, capability: Capability) -> bool {
        todo!()
    }

    /// Whether one of the roles may run the custom action of this name.
    pub fn may_run(&self, action: &str) -> bool {
        todo!()
    }

    /// The rows of `object` on which `action` is allowed.
    pub fn rows(&self, object: ObjectId, action: Action) -> &Rule {
        todo!()
    }

    /// Among the rows of [`Self::rows`], those on which `action` covers `field`.
    pub fn cells(&self, object: ObjectId, field: FieldId, action: Action) -> &Rule {
        todo!()
    }

    /// Whether `action` is allowed on at least some rows.
    pub fn allows(&self, object: ObjectId, action: Action) -> bool {
        *self.rows(object, action) != Rule::Never
    }

    /// Whether `action` covers `field` on at least some rows.
    pub fn allows_field(&self, object: ObjectId, field: FieldId, action: Action) -> bool {
        *self.cells(object, field, action) != Rule::Never
    }
}
