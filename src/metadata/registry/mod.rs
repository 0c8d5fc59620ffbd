//! Resolved metadata. Only resolution makes a [`Registry`], so every id in one points at something.

mod automation;
mod autonumber;
mod built_in;
mod constraints;
mod field;
mod object;
mod page;
mod role;
mod schedule;
mod title;
mod weight;

use std::sync::Arc;

use indexmap::IndexMap;

pub(crate) use automation::*;
pub(crate) use autonumber::*;
pub(super) use built_in::*;
pub(crate) use constraints::*;
pub(crate) use field::*;
pub use field::{FieldKind, OnDelete};
pub(crate) use object::*;
pub(crate) use page::*;
pub(crate) use role::*;
pub use role::{Action, Capability};
pub(crate) use schedule::*;
pub(crate) use title::*;

use super::claims::Claims;
use crate::error::{Error, Result};
use crate::settings::Limits;
use crate::value::{Fingerprint, ObjectId, same_name};

/// One tenant's objects and roles: the declared ones and its own.
#[derive(Clone, Debug)]
pub(crate) struct Registry {
    pub(super) fingerprint: Fingerprint,
    pub(super) objects: IndexMap<ObjectId, Arc<Object>>,
    pub(super) roles: Vec<Arc<Role>>,
    pub(super) pages: Arc<[Page]>,
    pub(super) dashboards: Arc<[Dashboard]>,
    pub(super) automation: Arc<Automations>,
    pub(super) claims: Arc<Claims>,
    pub(super) own_bytes: usize,
    /// How deeply its expressions may nest as they are written.
    pub(super) max_depth: usize,
}

impl Registry {
    pub(super) fn empty() -> Self {
        Self {
            fingerprint: Fingerprint([0; 16]),
            objects: IndexMap::new(),
            roles: Vec::new(),
            pages: Arc::default(),
            dashboards: Arc::default(),
            automation: Arc::default(),
            claims: Arc::default(),
            own_bytes: 0,
            max_depth: Limits::MAX_VALUE_DEPTH,
        }
    }

    /// Equal for equal metadata, whichever tenant has it.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    pub fn objects(&self) -> impl Iterator<Item = &Arc<Object>> {
        self.objects.values()
    }

    /// For ids from outside, such as the one in a record id.
    pub fn find(&self, id: ObjectId) -> Option<&Arc<Object>> {
        self.objects.get(&id)
    }

    /// For ids that came from this registry.
    pub fn object(&self, id: ObjectId) -> Result<&Arc<Object>> {
        self.find(id).ok_or_else(|| Error::internal(format_args!("{id:?} is not in the registry")))
    }

    pub fn object_named(&self, name: &str) -> Option<&Arc<Object>> {
        let named = self.objects().find(|object| same_name(&object.name, name));
        named.or_else(|| self.find(ObjectId::USER).filter(|_| same_name(name, "users")))
    }

    pub fn roles(&self) -> &[Arc<Role>] {
        &self.roles
    }

    pub fn role_named(&self, name: &str) -> Option<&Arc<Role>> {
        self.roles.iter().find(|role| same_name(&role.name, name))
    }

    pub fn automation(&self) -> &Automations {
        &self.automation
    }

    pub fn pages(&self) -> &[Page] {
        &self.pages
    }

    pub fn dashboards(&self) -> &[Dashboard] {
        &self.dashboards
    }
}
