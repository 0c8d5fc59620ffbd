//! Plinth: a GraphQL API gateway over business objects that tenants extend while it runs.

// From the bottom up: a module imports only from those before it.
mod error;

mod value;

pub mod settings;

mod formula;

mod script;

mod metadata;

mod access;

mod store;

mod records;

mod catalog;

mod identity;

mod automation;

mod datasets;

mod graphql;

mod gateway;

mod server;

mod cli;

pub use automation::HandlerContext;
pub use error::{Error, ErrorCode};
pub use gateway::{ApiKey, Gateway, GatewayBuilder, NewKey, TenantOptions};
pub use metadata::declare;
pub use settings::Settings;
pub use value::{Clock, SystemClock};
