//! Definitions from the API's input, and for the audit log.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, ErrorCode, Result};
use crate::metadata::from_json;
use crate::value::{Json, JsonMap};

/// Every gateway holds a tenant's definitions in memory, so none may be of any size.
const MAX_DEFINITION_BYTES: usize = 256 << 10;

/// A new definition. A null is the same as an absent key.
pub(super) fn read<T: DeserializeOwned>(input: &Json) -> Result<T> {
    from_json(input).map_err(|problems| Error::bad_input(problems.summary()))
}

/// `def` with the keys that `patch` has. A null puts its key back to the default.
pub(super) fn patched<T: Serialize + DeserializeOwned>(def: &T, patch: &Json) -> Result<T> {
    let (mut merged, mut given) = (keys(def)?, keys(&read::<T>(patch)?)?);
    for key in patch.as_object().into_iter().flat_map(JsonMap::keys) {
        merged.extend(given.remove_entry(key));
    }
    serde_json::from_value(merged.into()).map_err(|error| Error::bad_input(error.to_string()))
}

/// What the audit log shows of a definition: the keys that are set.
pub(super) fn summary(def: &impl Serialize) -> Result<Json> {
    let mut keys = keys(def)?;
    let is_unset = |value: &Json| {
        matches!(value, Json::Null | Json::Bool(false)) || value.as_array().is_some_and(Vec::is_empty)
    };
    keys.retain(|key, value| !key.starts_with('$') && !is_unset(value));
    Ok(keys.into())
}

pub(super) fn check_size(def: &impl Serialize) -> Result<()> {
    if summary(def)?.to_string().len() > MAX_DEFINITION_BYTES {
        let message = format!("A definition may take up to {} KiB", MAX_DEFINITION_BYTES >> 10);
        return Err(Error::new(ErrorCode::LimitExceeded, message));
    }
    Ok(())
}

fn keys(def: &impl Serialize) -> Result<JsonMap> {
    match serde_json::to_value(def).map_err(|error| Error::bad_input(error.to_string()))? {
        Json::Object(keys) => Ok(keys),
        _ => Err(Error::internal("a definition is not an object")),
    }
}
