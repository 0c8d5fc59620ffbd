//! Splits delimited text into records.
//!
//! The `csv` crate would take a quote that is never closed as the rest of the file, keep the quotes of a cell that
//! has a space before it, and leave blank lines uncounted. Each of those misleads whoever wrote the file by hand.

use std::io::{BufRead, Bytes};

use super::{Raw, unreadable};
use crate::error::{Error, Result};

/// The most bytes in one record, which bounds memory.
const LONGEST: usize = 16 << 20;

pub(super) struct Records<R> {
    bytes: Bytes<R>,
    delimiter: u8,
    /// The number of the last record.
    number: u64,
    after_return: bool,
    ended: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Plain,
    Quoted,
    /// Past a closing quote, with this many bytes inside the quotes.
    Closed(usize),
}

impl<R: BufRead> Records<R> {
    pub fn new(reader: R, delimiter: u8) -> Self {
        Self { bytes: reader.bytes(), delimiter, number: 0, after_return: false, ended: false }
    }

    fn record(&mut self) -> Result<Vec<Raw>> {
        let (mut cells, mut cell, mut state) = (Vec::new(), Vec::new(), State::Plain);
        for _ in 0..LONGEST {
            let byte = self.bytes.next().transpose().map_err(unreadable)?;
            if std::mem::replace(&mut self.after_return, byte == Some(b'\r')) && byte == Some(b'\n') {
                continue;
            }
            match (state, byte) {
                (State::Quoted, None) => return Err(self.unclosed()),
                (State::Quoted, Some(b'"')) => state = State::Closed(cell.len()),
                (State::Quoted, Some(b'\r')) => cell.push(b'\n'),
                (State::Quoted, Some(byte)) => cell.push(byte),
                (_, None | Some(b'\r' | b'\n')) => {
                    self.ended = byte.is_none();
                    cells.push(self.cell(cell, state)?);
                    return Ok(cells);
                }
                (_, Some(byte)) if byte == self.delimiter => {
                    cells.push(self.cell(std::mem::take(&mut cell), state)?);
                    state = State::Plain;
                }
                (State::Closed(length), Some(b'"')) if length == cell.len() => {
                    cell.push(b'"');
                    state = State::Quoted;
                }
                (State::Plain, Some(b'"')) if cell.trim_ascii_end().is_empty() => {
                    cell.clear();
                    state = State::Quoted;
                }
                (_, Some(byte)) => cell.push(byte),
            }
        }
        Err(Error::bad_input(format!("row {} is longer than 16 MiB; is a quote left open?", self.number)))
    }

    fn cell(&self, mut bytes: Vec<u8>, state: State) -> Result<Raw> {
        if let State::Closed(length) = state {
            let (inside, after) = bytes.split_at(length);
            if super::trim(&String::from_utf8_lossy(after)).is_empty() {
                bytes.truncate(length);
            } else if inside.contains(&b'\n') || inside.contains(&self.delimiter) {
                return Err(self.unclosed());
            } else {
                // The quotes were part of the text, as in `"Big" Company`.
                bytes = [b"\"", inside, b"\"", after].concat();
            }
        }
        String::from_utf8(bytes).map(Raw::Text).map_err(|_| {
            Error::bad_input(format!(
                "row {} is not UTF-8; --encoding names the file's code page",
                self.number
            ))
        })
    }

    fn unclosed(&self) -> Error {
        let number = self.number;
        Error::bad_input(format!(
            "row {number} opens a quote and does not close it; write a quote in text as \"\""
        ))
    }
}

impl<R: BufRead> Iterator for Records<R> {
    type Item = Result<(u64, Vec<Raw>)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        self.number += 1;
        let record = self.record();
        self.ended |= record.is_err();
        Some(record.map(|cells| (self.number, cells)))
    }
}
