//! The audit log's entries about roles, keys and metadata, without the names and records that are hidden.

use std::collections::HashSet;

use super::{ChangeKind, Logged};
use crate::access::Shape;
use crate::error::Result;
use crate::metadata::{Action, Capability, Object};
use crate::records::Session;
use crate::store::changes::{About, Entry, Subject};
use crate::store::seal::Seal;
use crate::value::{Json, JsonMap, RecordId};

impl Session {
    /// Those among `entries` that are not changes of records.
    pub(super) async fn administration(&self, entries: &[Entry], seal: Seal) -> Result<Vec<Logged>> {
        let shape = &self.caller.shape;
        let trusted = shape.has(Capability::ManageAccess);
        let knows_names = trusted || knows_every_name(shape);
        let concerned: Vec<RecordId> = entries.iter().filter_map(concerns).collect();
        let readable: HashSet<RecordId> =
            if trusted { concerned.into_iter().collect() } else { self.readable(&concerned).await? };

        let mut found = Vec::new();
        for entry in entries {
            let About::Other { subject, key } = &entry.about else { continue };
            // A definition can name any attribute, so it shows only to those from whom none is hidden.
            let (shown, in_full) = match subject {
                Subject::RoleAssignment | Subject::ApiKey | Subject::History => {
                    (concerns(entry).is_some_and(|id| readable.contains(&id)), true)
                }
                Subject::Role => (true, knows_names),
                Subject::Object | Subject::Schema | Subject::Attribute | Subject::View => {
                    (knows_names || can_see(shape, *subject, key), knows_names)
                }
            };
            if shown {
                found.push(Logged {
                    id: seal.close(entry.id),
                    cursor: entry.id,
                    at: entry.at,
                    actor: entry.actor,
                    kind: ChangeKind::of(entry),
                    object: subject.name().to_owned(),
                    key: key.clone(),
                    fields: if in_full { differences(entry) } else { Vec::new() },
                });
            }
        }
        Ok(found)
    }
}

/// The user whose roles or key changed, or the record whose history was erased.
fn concerns(entry: &Entry) -> Option<RecordId> {
    match &entry.about {
        About::Other { subject: Subject::RoleAssignment | Subject::History, key } => RecordId::parse(key),
        About::Other { subject: Subject::ApiKey, .. } => {
            RecordId::parse(entry.after.as_ref().or(entry.before.as_ref())?.get("userId")?.as_str()?)
        }
        _ => None,
    }
}

fn knows_every_name(shape: &Shape) -> bool {
    let knows =
        |object: &Object| object.fields.keys().all(|id| shape.allows_field(object.id, *id, Action::Read));
    shape.registry().objects().all(|object| knows(object))
}

/// Whether what has this key exists now, and can be read.
fn can_see(shape: &Shape, subject: Subject, key: &str) -> bool {
    let (object, part) = key.split_once('.').unwrap_or((key, ""));
    let Some(object) = shape.registry().object_named(object) else { return false };
    match subject {
        Subject::Attribute => object
            .field_named(part)
            .is_some_and(|field| shape.allows_field(object.id, field.id, Action::Read)),
        Subject::View => object.view_named(part).is_some_and(|view| shape.allows_view(object.id, view)),
        _ => shape.allows(object.id, Action::Read),
    }
}

fn differences(entry: &Entry) -> Vec<(String, Json, Json)> {
    let states = [&entry.before, &entry.after];
    let names: indexmap::IndexSet<&String> = states.into_iter().flatten().flat_map(JsonMap::keys).collect();
    let change = |name: &String| {
        let [from, to] =
            states.map(|state| state.as_ref().and_then(|state| state.get(name)).unwrap_or(&Json::Null));
        (from != to).then(|| (name.clone(), from.clone(), to.clone()))
    };
    names.into_iter().filter_map(change).collect()
}
