//! What a tenant's users do to their own schema. Each operation takes its input as JSON with the keys of the
//! files, checks that its author may do it, and applies one [`Edit`](super::edit::Edit).

mod attributes;
mod author;
mod input;
mod objects;
mod usage;
mod vet;
mod views;
