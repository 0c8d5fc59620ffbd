//! Plinth's behaviour, through its public surface. One binary, since each costs a link.

mod annexes;
mod audit;
mod automation;
mod data;
mod database;
mod documentation;
mod expressions;
mod extend;
mod graphql;
mod leaks;
mod metadata;
mod operations;
mod reads;
mod search;
mod server;
mod subscriptions;
mod support;
mod sync;
mod write;
