//! The GraphQL schema of a shape, generated from the registry.

mod builder;
mod cache;
mod common;
mod connection;
mod federation;
mod filter;
mod index;
mod mutation;
mod prune;
mod record;
mod resolver;
mod type_system;

use apollo_compiler::collections::{HashSet, IndexMap};

use builder::TypeDef;
pub(super) use builder::{Builder, FieldDef, field};
pub(crate) use cache::Schemas;
pub(super) use common::{declare_type, type_name};
pub(super) use index::{Api, MEMBER_BYTES};
pub(super) use resolver::{Effect, Resolver, Topic};

use crate::access::Shape;
use crate::error::{Error, Result};
use crate::settings::Settings;

/// Every type that a shape may use, by name.
type Types = IndexMap<String, TypeDef>;

fn generate(shape: &Shape, settings: &Settings) -> Result<Types> {
    let mut api = Builder::new(shape);
    for root in prune::ROOTS {
        api.object(root);
    }
    for object in shape.registry().objects() {
        record::declare(&mut api, object);
        connection::declare(&mut api, object);
        filter::declare(&mut api, object);
        mutation::declare(&mut api, object);
    }
    common::declare(&mut api);
    super::custom::declare(&mut api);
    super::sys::declare(&mut api);
    if settings.federation {
        federation::declare(&mut api);
    }
    if let Some(name) = api.clashes.first() {
        return Err(Error::bad_input(format!("Two GraphQL types would be named {name}")));
    }
    prune::prune(&mut api.types);
    refuse_repeated_fields(&api.types)?;
    Ok(api.types)
}

/// Resolution refuses clashes with their origins. This is the net under it, since the libraries below would
/// replace one of the two in silence, or panic.
fn refuse_repeated_fields(types: &Types) -> Result<()> {
    let mut seen = HashSet::default();
    for (name, ty) in types {
        seen.clear();
        if let Some(field) = ty.fields.iter().find(|field| !seen.insert(field.name.as_str())) {
            return Err(Error::bad_input(format!("Two members of {name} would be named {}", field.name)));
        }
    }
    Ok(())
}
