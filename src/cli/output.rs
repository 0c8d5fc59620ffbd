//! Writing to the terminal. `println!` and `eprintln!` would panic once the reader has gone.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use crate::error::{Error, Result};

/// Writes a line of a command's result. A reader that has gone, such as `head`, is not a failure.
pub(super) fn print(line: impl Display) -> Result<()> {
    match writeln!(std::io::stdout().lock(), "{line}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::bad_input("Cannot write to standard output").caused_by(error))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if that can be done.
pub(super) fn complain(line: impl Display) {
    writeln!(std::io::stderr().lock(), "{line}").ok();
}
