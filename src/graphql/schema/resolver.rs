//! How a field gets its value.

use std::sync::Arc;

use futures_util::future::BoxFuture;

use crate::error::Result;
use crate::graphql::call::Batch;
use crate::metadata::{Field, Object, Relation};
use crate::value::{Json, ObjectId};

pub(in crate::graphql) type BatchFn = dyn Fn(Batch) -> BoxFuture<'static, Result<Vec<Json>>> + Send + Sync;

/// Every resolver handles all the parents of a level at once. Those that reach records do so through the
/// caller's session, which applies the grants.
#[derive(Clone)]
pub(in crate::graphql) enum Resolver {
    /// The parent object's key of the same name.
    Property,
    Function(Arc<BatchFn>, Effect),
    /// The events of a subscription, each handed in as a property.
    Stream(Topic),

    Field(Arc<Field>),
    Label,
    Version,
    Values,
    Can,
    /// The record that a lookup points at.
    Lookup(Arc<Field>),
    HasOne(Arc<Relation>),

    /// An object's records: all of them, or those related to each parent.
    Connection(Arc<Object>, Option<Arc<Relation>>),
    Nodes,
    Edges,
    Node,
    Cursor,
    PageInfo,
    TotalCount,
    Aggregate,
    Groups,
}

/// What a mutation field needs of its operation's transaction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::graphql) enum Effect {
    #[default]
    Records,
    /// It changes the tenant's metadata or role definitions.
    Metadata,
    /// It opens its own transactions, and so must be its operation's only field.
    Standalone,
}

/// What a subscription listens to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::graphql) enum Topic {
    Records(ObjectId),
    Schema,
}
