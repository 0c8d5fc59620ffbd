//! What a resolver function is given.
//!
//! It answers with JSON in the form of its field's type: an object for an object type, whose keys answer the
//! fields that have no resolver of their own; an array for a list; the name of an enum value; and for a record,
//! its id. Records are then read under the caller's grants, and one that is hidden comes back null.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::{Schemas, Upload};
use crate::access::Caller;
use crate::automation::Automation;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::identity::Identity;
use crate::records::{Records, Session};
use crate::value::{Json, JsonMap, RecordId, Type, Value};

/// What resolvers work with.
#[derive(Clone)]
pub(crate) struct Services {
    pub records: Records,
    pub catalog: Catalog,
    pub identity: Identity,
    pub automation: Automation,
}

/// One use of a field. `parent` is the object that has the field (for a record, its id), or all of a level's.
#[derive(Clone)]
pub(super) struct Call<Parent = Json> {
    pub session: Session,
    pub services: Arc<Services>,
    pub schemas: Arc<Schemas>,
    pub uploads: Arc<[Upload]>,
    /// Checked against the field's declaration, with defaults filled in. Custom scalars are not yet parsed.
    pub args: Arc<JsonMap>,
    pub parent: Parent,
}

/// One use of a field on all the parents of a level. The resolver returns one value for each.
pub(super) type Batch = Call<Vec<Json>>;

impl<Parent> Call<Parent> {
    pub fn caller(&self) -> &Caller {
        &self.session.caller
    }

    /// An argument as it was given; null if it was not.
    pub fn raw(&self, name: &str) -> &Json {
        self.args.get(name).unwrap_or(&Json::Null)
    }

    /// An argument as a Rust type. Ask for an `Option` if it may be absent or null.
    pub fn arg<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        T::deserialize(self.raw(name)).map_err(|error| Error::bad_input(error.to_string()).at(name))
    }

    /// An argument of a scalar type, such as `DateTime`.
    pub fn value(&self, name: &str, ty: &Type) -> Result<Value> {
        Value::from_json(self.raw(name), ty).map_err(|error| error.at(name))
    }

    /// An `ID` argument. Text that is no id is treated as the id of a missing record.
    pub fn id(&self, name: &str) -> RecordId {
        record_id(self.raw(name))
    }

    pub fn optional_id(&self, name: &str) -> Option<RecordId> {
        (!self.raw(name).is_null()).then(|| self.id(name))
    }

    /// The `first` argument of a list, within the limit on pages.
    pub fn page_size(&self) -> Result<usize> {
        super::input::page_size("first", self.raw("first"), &self.session.settings.limits)
    }

    pub fn with_parent<Other>(&self, parent: Other) -> Call<Other> {
        Call {
            session: self.session.clone(),
            services: self.services.clone(),
            schemas: self.schemas.clone(),
            uploads: self.uploads.clone(),
            args: self.args.clone(),
            parent,
        }
    }
}

impl Batch {
    /// The parents of a field on a record type. The caller can read each of them.
    pub fn record_ids(&self) -> Vec<RecordId> {
        self.parent.iter().map(record_id).collect()
    }
}

pub(super) fn record_id(json: &Json) -> RecordId {
    json.as_str().and_then(RecordId::parse).unwrap_or(RecordId::NONE)
}
