//! What the author of a change may name, and may manage. To an author, a hidden name is a missing one.

use std::sync::Arc;

use crate::access::Caller;
use crate::error::{Error, ErrorCode, Result};
use crate::metadata::{Action, Capability, Field, ListView, Object, Registry};
use crate::value::{FieldId, ObjectId, RecordId, suggestion};

#[derive(Clone, Copy)]
pub(super) struct Author<'a> {
    pub caller: &'a Caller,
    /// The caller's registry, or a draft of the next one.
    pub registry: &'a Registry,
}

impl<'a> Author<'a> {
    pub fn new(caller: &'a Caller) -> Result<Self> {
        if !caller.shape.has(Capability::ManageSchema) {
            caller.require(Capability::ExtendSchema)?;
        }
        Ok(Self { caller, registry: caller.registry() })
    }

    pub fn drafting(self, registry: &'a Registry) -> Self {
        Self { registry, ..self }
    }

    pub fn manages_all(&self) -> bool {
        self.caller.shape.has(Capability::ManageSchema)
    }

    pub fn made(&self, creator: Option<RecordId>) -> bool {
        creator.is_some() && creator == self.caller.user
    }

    /// `what` is, for example, "The attribute `account.tier`".
    pub fn require_managing(&self, what: &str, system: bool, creator: Option<RecordId>) -> Result<()> {
        if system {
            let message = format!("{what} is declared by the application, and cannot be changed at run time");
            return Err(Error::new(ErrorCode::Protected, message));
        }
        if self.manages_all() || self.made(creator) {
            return Ok(());
        }
        Err(Error::forbidden(format!("{what} is not yours; changing it needs the manageSchema capability")))
    }

    /// Whether the author can read an object or one of its fields, or made it.
    pub fn sees(&self, object: ObjectId, field: Option<FieldId>) -> bool {
        let Some(known) = self.caller.registry().find(object) else { return true };
        let shape = &self.caller.shape;
        match field.map(|id| known.fields.get(&id)) {
            None => shape.allows(object, Action::Read) || self.made(known.creator),
            Some(None) => true,
            Some(Some(field)) => {
                shape.allows_field(object, field.id, Action::Read)
                    || self.made(field.creator)
                    || field.id.is_built_in() && self.made(known.creator)
            }
        }
    }

    /// Whether the author can apply a view, or manage it.
    pub fn sees_view(&self, object: &Object, view: &ListView) -> bool {
        self.caller.shape.allows_view(object.id, view)
            || self.made(view.creator)
            || self.manages_all() && !view.system
    }

    /// The object to change.
    pub fn object(&self, name: &str) -> Result<&'a Arc<Object>> {
        let known = |object: &&Arc<Object>| self.manages_all() || self.sees(object.id, None);
        self.registry.object_named(name).filter(known).ok_or_else(|| {
            let names = self.registry.objects().filter(known).map(|object| object.name.as_str());
            Error::not_found(missing("There is no object", name, names))
        })
    }

    /// The attribute to change.
    pub fn attribute(&self, object: &'a Object, name: &str) -> Result<&'a Arc<Field>> {
        let known =
            |field: &&Arc<Field>| self.manages_all() && !field.system || self.sees(object.id, Some(field.id));
        object.field_named(name).filter(known).ok_or_else(|| {
            let names = object.fields.values().filter(known).map(|field| field.name.as_str());
            Error::not_found(missing(&format!("`{}` has no attribute", object.name), name, names))
        })
    }
}

fn missing<'n>(opening: &str, name: &str, known: impl IntoIterator<Item = &'n str>) -> String {
    let hint = suggestion(name, known);
    format!("{opening} `{name:.100}`{hint}")
}
