//! An event's cursor: its position in the tenant's change log, sealed.

use crate::error::{Error, ErrorCode, Result};
use crate::store::changes::Ends;
use crate::store::seal::Seal;

/// The position that a subscription goes on from.
pub(super) fn start(after: Option<&str>, ends: Ends, seal: Seal) -> Result<i64> {
    let Some(cursor) = after else { return Ok(ends.newest) };
    let position = seal.open(cursor).filter(|position| (0..=ends.newest).contains(position));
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
