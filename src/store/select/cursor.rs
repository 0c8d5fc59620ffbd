//! Cursors: a row's sort keys as its reader sees them, with a checksum that ties them to their order.
//!
//! They need no secret. A forged one is just a position, which a filter could ask for as well.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::error::{Error, Result};
use crate::metadata::{Object, SortKey};
use crate::store::sql::Key;
use crate::store::{Rows, codec};
use crate::value::{Fingerprint, Json, Type, Value, parse};

const CHECKSUM: usize = 6;

/// Writes and reads the cursors of one order.
pub(crate) struct Cursors {
    order: Vec<u8>,
    types: Vec<Type>,
    /// Where a result's keys begin.
    first_column: usize,
}

impl Cursors {
    pub(super) fn new(object: &Object, order: &[SortKey], keys: &[Key], first_column: usize) -> Self {
        let words = order.iter().flat_map(|key| {
            let direction = u32::from(key.descending) << 1 | u32::from(key.nulls_first);
            key.through.iter().map(|lookup| lookup.0).chain([key.field.0, direction])
        });
        let order = words.chain([object.id.0]).flat_map(u32::to_le_bytes).collect();
        Self { order, types: keys.iter().map(|key| key.ty.clone()).collect(), first_column }
    }

    pub fn write(&self, rows: &Rows, row: usize) -> Result<String> {
        let keys = self.types.iter().zip(self.first_column..);
        let keys = keys.map(|(ty, column)| Ok(codec::decode(rows.get(row, column), ty)?.to_json(ty)));
        let mut bytes = keys.collect::<Result<Json>>()?.to_string().into_bytes();
        bytes.extend(self.checksum(&bytes));
        Ok(URL_SAFE_NO_PAD.encode(bytes))
    }

    /// One value for each key. `argument` names the cursor in an error.
    pub(super) fn read(&self, argument: &str, cursor: &str) -> Result<Vec<Value>> {
        let values = || {
            let bytes = URL_SAFE_NO_PAD.decode(cursor).ok()?;
            let (json, checksum) = bytes.split_last_chunk::<CHECKSUM>()?;
            let json = Some(json).filter(|json| self.checksum(json) == *checksum)?;
            let keys: Vec<Json> = parse::typed(json).ok()?;
            let whole = keys.len() == self.types.len() && keys.last().is_some_and(|id| !id.is_null());
            let values = keys.iter().zip(&self.types).map(|(key, ty)| Value::from_json(key, ty).ok());
            values.collect::<Option<Vec<_>>>().filter(|_| whole)
        };
        values().ok_or_else(|| {
            Error::bad_input(format!("`{argument}` is not a cursor of this list in this order"))
        })
    }

    fn checksum(&self, json: &[u8]) -> [u8; CHECKSUM] {
        let hash = Fingerprint::of([self.order.as_slice(), json]).0;
        std::array::from_fn(|index| hash[index])
    }
}
