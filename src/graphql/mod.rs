//! Generates each shape's schema, plans operations against it, and runs the plans.

mod call;
mod custom;
mod diff;
mod engine;
mod execute;
pub(crate) mod footprint;
mod input;
mod plan;
mod request;
mod response;
mod schema;
mod subscription;
mod sys;

pub(crate) use call::Services;
pub(crate) use diff::diff;
pub(crate) use engine::Engine;
pub(crate) use request::{Request, Upload};
pub(crate) use response::{Outcome, Response};
pub(crate) use schema::Schemas;
pub(crate) use subscription::{Feed, Subscription};
