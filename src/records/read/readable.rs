//! Which records, of any objects, the caller may know about.

use std::collections::{BTreeMap, HashSet};

use crate::access::Rule;
use crate::error::Result;
use crate::metadata::Action;
use crate::records::Session;
use crate::value::{ObjectId, RecordId};

impl Session {
    /// Those among `ids` that the caller can read. Where they can read every record of an object, that includes
    /// the ones that no longer exist.
    pub async fn readable(&self, ids: &[RecordId]) -> Result<HashSet<RecordId>> {
        let mut by_object: BTreeMap<ObjectId, Vec<RecordId>> = BTreeMap::new();
        ids.iter().for_each(|id| by_object.entry(id.object()).or_default().push(*id));
        let mut readable = HashSet::new();
        for (object, ids) in by_object {
            let Some(object) = self.caller.registry().find(object) else { continue };
            match self.caller.shape.rows(object.id, Action::Read) {
                Rule::Never => {}
                Rule::Always => readable.extend(ids),
                _ => {
                    let found = self.by_ids(object, &[], &ids).await?;
                    readable.extend(ids.iter().zip(found.positions).filter_map(|(id, row)| row.map(|_| *id)));
                }
            }
        }
        Ok(readable)
    }
}
