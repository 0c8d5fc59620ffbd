//! Parsing a client's JSON within the limits on memory and depth.

use crate::error::{Error, Result};
use crate::graphql::footprint;
use crate::settings::Limits;
use crate::value::Json;
use crate::value::parse::{self, Unparsed};

/// The levels around a variable's value: a batch, an operation and its `variables`.
const ENVELOPE: usize = 3;

/// `what` names the text in a message.
pub(super) fn parse(bytes: &[u8], what: &str, limits: &Limits) -> Result<Json> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    footprint::check_text(bytes, limits)?;
    let room = limits.value_depth + ENVELOPE;
    parse::within(bytes, room).map_err(|fault| match fault {
        Unparsed::TooDeep => {
            Error::limit("value_depth", format_args!("A value nests more than {} deep", limits.value_depth))
        }
        Unparsed::Malformed(error) => Error::bad_input(format!("{what} is not JSON: {error}")),
    })
}
