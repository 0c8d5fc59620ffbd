//! Resolved metadata. Only resolution makes a [`Registry`], so every id in one points at something.

mod field;
mod object;
mod role;

use std::sync::Arc;

use indexmap::IndexMap;

pub(crate) use field::*;
pub(crate) use object::*;
pub(crate) use role::*;

use crate::error::{Error, Result};
use crate::value::{Fingerprint, ObjectId, loose};

/// One tenant's objects and roles: the declared ones and its own.
#[derive(Debug)]
pub(crate) struct Registry {
    pub(super) fingerprint: Fingerprint,
    pub(super) objects: IndexMap<ObjectId, Arc<Object>>,
    pub(super) roles: Vec<Arc<Role>>,
}

impl Registry {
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
        let name = loose(name);
        self.objects().find(|object| loose(&object.name) == name)
    }

    pub fn roles(&self) -> &[Arc<Role>] {
        &self.roles
    }

    pub fn role_named(&self, name: &str) -> Option<&Arc<Role>> {
        let name = loose(name);
        self.roles.iter().find(|role| loose(&role.name) == name)
    }
}
