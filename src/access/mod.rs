//! Who is calling, and what their roles add up to.

mod rights;
mod rule;
mod shape;

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;
use jiff::tz::TimeZone;

pub(crate) use rights::fields_that_decide;
pub(crate) use rule::Rule;
pub(crate) use shape::Shape;

use crate::error::{Error, Result};
use crate::formula::Inputs;
use crate::metadata::{Capability, Registry};
use crate::value::{RecordId, TenantId};

#[derive(Debug)]
pub(crate) struct Tenant {
    pub id: TenantId,
    pub name: String,
    pub time_zone: TimeZone,
    /// The tenant's own values for `${env.NAME}`.
    pub env: BTreeMap<String, String>,
    /// Counts the changes to its metadata. A write checks that it has not moved.
    pub schema_version: i64,
}

/// What a credential proves. It holds no metadata, so it outlives a schema change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Principal {
    pub tenant: TenantId,
    /// None for anonymous callers.
    pub user: Option<RecordId>,
    /// Sorted, without repeats.
    pub roles: Arc<[String]>,
}

/// A principal at one moment, with the metadata and grants of that moment.
#[derive(Clone, Debug)]
pub(crate) struct Caller {
    pub tenant: Arc<Tenant>,
    pub user: Option<RecordId>,
    pub roles: Arc<[String]>,
    pub shape: Arc<Shape>,
    /// What `NOW()` means for the whole operation.
    pub now: Timestamp,
}

impl Caller {
    pub fn registry(&self) -> &Arc<Registry> {
        self.shape.registry()
    }

    /// The same actor with full rights in the tenant, as rules, cascades and workflows need.
    pub fn elevated(&self) -> Self {
        Self { shape: Arc::new(Shape::system(self.registry().clone())), ..self.clone() }
    }

    pub fn today(&self) -> jiff::civil::Date {
        self.tenant.time_zone.to_datetime(self.now).date()
    }

    /// What an expression knows before it is given a record.
    pub fn inputs(&self) -> Inputs<'_> {
        let zone = &self.tenant.time_zone;
        Inputs { record: None, prior: None, now: self.now, zone, user: self.user, known: &[] }
    }

    pub fn require(&self, capability: Capability) -> Result<()> {
        if self.shape.has(capability) {
            return Ok(());
        }
        let name = heck::AsLowerCamelCase(format!("{capability:?}"));
        Err(Error::forbidden(format!("This needs the {name} capability")))
    }
}
