//! An event's cursor: its position in the tenant's change log.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::error::{Error, ErrorCode, Result};
use crate::store::changes::Ends;

pub(super) fn encode(position: i64) -> String {
    URL_SAFE_NO_PAD.encode(position.to_be_bytes())
}

/// The position that a subscription goes on from.
pub(super) fn start(after: Option<&str>, ends: Ends) -> Result<i64> {
    let Some(cursor) = after else { return Ok(ends.newest) };
    let bytes = URL_SAFE_NO_PAD.decode(cursor).ok().and_then(|bytes| <[u8; 8]>::try_from(bytes).ok());
    let position = bytes.map(i64::from_be_bytes).filter(|position| (0..=ends.newest).contains(position));
    let position = position.ok_or_else(|| Error::bad_input("after: this is not the cursor of an event"))?;
    check(position, ends).map(|()| position)
}

/// Fails if some of what follows `position` has been dropped.
pub(super) fn check(position: i64, ends: Ends) -> Result<()> {
    if position < ends.expired {
        let message =
            "The change log no longer reaches back to this cursor; query again, and subscribe without it";
        return Err(Error::new(ErrorCode::CursorExpired, message));
    }
    Ok(())
}
