//! Declares in Rust what config files can: objects, fields, views, roles, pages, dashboards and automation.
//!
//! ```no_run
//! use plinth::Gateway;
//! use plinth::declare::{lookup, object, text};
//!
//! let contact = object("contact", "Contact")
//!     .label_expression("{{ last_name | UPPER }} {{ first_name | capitalize }}")
//!     .attribute(text("first_name", "First name").required())
//!     .attribute(text("last_name", "Last name").required())
//!     .attribute(lookup("owner_id", "Owner", "user"));
//!
//! Gateway::builder().declare(contact).run_cli();
//! ```
//!
//! Builders check nothing. Like files, they are checked when the gateway starts, with every problem at once.

mod field;
mod migration;
mod object;
mod page;
mod role;
mod view;
mod work;
mod workflow;

pub use field::*;
pub use migration::*;
pub use object::*;
pub use page::*;
pub use role::*;
pub use view::*;
pub use work::*;
pub use workflow::*;

pub use super::defs::{Aggregate, Direction, Frequency, Period};
pub use super::registry::{Action, Capability, FieldKind, OnDelete};
use super::{Definitions, WorkflowDef};

/// Any one definition, as [`GatewayBuilder::declare`](crate::GatewayBuilder::declare) takes it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Item(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Object(Box<ObjectBuilder>),
    Role(RoleBuilder),
    Page(PageBuilder),
    Dashboard(DashboardBuilder),
    Workflow(Box<WorkflowDef>),
    Email(EmailBuilder),
    Action(CustomActionBuilder),
}

impl Item {
    pub(crate) fn add_to(self, definitions: &mut Definitions) {
        match self.0 {
            Kind::Object(object) => definitions.objects.push(object.0),
            Kind::Role(role) => definitions.roles.push(role.0),
            Kind::Page(page) => definitions.pages.push(page.0),
            Kind::Dashboard(dashboard) => definitions.dashboards.push(dashboard.0),
            Kind::Workflow(workflow) => definitions.automation.workflows.push(*workflow),
            Kind::Email(email) => definitions.automation.emails.push(email.0),
            Kind::Action(action) => definitions.automation.actions.push(action.0),
        }
    }
}

impl From<ObjectBuilder> for Item {
    fn from(object: ObjectBuilder) -> Self {
        Self(Kind::Object(Box::new(object)))
    }
}

impl From<RoleBuilder> for Item {
    fn from(role: RoleBuilder) -> Self {
        Self(Kind::Role(role))
    }
}

impl From<PageBuilder> for Item {
    fn from(page: PageBuilder) -> Self {
        Self(Kind::Page(page))
    }
}

impl From<DashboardBuilder> for Item {
    fn from(dashboard: DashboardBuilder) -> Self {
        Self(Kind::Dashboard(dashboard))
    }
}

impl From<WorkflowBuilder> for Item {
    fn from(workflow: WorkflowBuilder) -> Self {
        Self(Kind::Workflow(Box::new(workflow.0)))
    }
}

impl From<ApprovalBuilder> for Item {
    fn from(approval: ApprovalBuilder) -> Self {
        Self(Kind::Workflow(Box::new(approval.0)))
    }
}

impl From<EmailBuilder> for Item {
    fn from(email: EmailBuilder) -> Self {
        Self(Kind::Email(email))
    }
}

impl From<CustomActionBuilder> for Item {
    fn from(action: CustomActionBuilder) -> Self {
        Self(Kind::Action(action))
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| (*name).to_owned()).collect()
}

/// Builder methods that each set one key of the definition: to true, or to their argument.
macro_rules! setters {
    ($($(#[$doc:meta])* $method:ident($($ty:ty)?) => $($key:ident).+;)*) => {
        $(super::setters!(@one $(#[$doc])* $method($($ty)?) => $($key).+);)*
    };
    (@one $(#[$doc:meta])* $method:ident() => $($key:ident).+) => {
        $(#[$doc])*
        pub fn $method(mut self) -> Self {
            self.0.$($key).+ = true.into();
            self
        }
    };
    (@one $(#[$doc:meta])* $method:ident($ty:ty) => $($key:ident).+) => {
        $(#[$doc])*
        pub fn $method(mut self, $method: $ty) -> Self {
            self.0.$($key).+ = Some($method.into());
            self
        }
    };
}
use setters;
