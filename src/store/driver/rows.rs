//! A statement's result, held in a few flat buffers so that a row costs no allocation.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::value::RecordId;

/// One value as the database returned it. SQLite returns only `Null`, `Int`, `Float`, `Text` and `Bytes`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Numeric(Decimal),
    Text(&'a str),
    Date(Date),
    Time(Time),
    Timestamp(Timestamp),
    Uuid(Uuid),
    Bytes(&'a [u8]),
}

#[derive(Debug)]
enum Slot {
    Inline(Cell<'static>),
    Text(usize, usize),
    Bytes(usize),
}

#[derive(Debug, Default)]
pub(crate) struct Rows {
    width: usize,
    slots: Vec<Slot>,
    text: String,
    blobs: Vec<Vec<u8>>,
}

impl Rows {
    pub(super) fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    /// The result that selecting only a record's id would give.
    pub fn of_id(id: RecordId) -> Self {
        Self { width: 1, slots: vec![Slot::Inline(Cell::Uuid(id.0))], ..Self::default() }
    }

    /// Appends the next cell, row by row.
    pub(super) fn push(&mut self, cell: Cell<'_>) {
        let slot = match cell {
            Cell::Text(text) => {
                self.text.push_str(text);
                Slot::Text(self.text.len() - text.len(), self.text.len())
            }
            Cell::Bytes(bytes) => {
                self.blobs.push(bytes.to_vec());
                Slot::Bytes(self.blobs.len() - 1)
            }
            Cell::Null => Slot::Inline(Cell::Null),
            Cell::Bool(flag) => Slot::Inline(Cell::Bool(flag)),
            Cell::Int(number) => Slot::Inline(Cell::Int(number)),
            Cell::Float(number) => Slot::Inline(Cell::Float(number)),
            Cell::Numeric(number) => Slot::Inline(Cell::Numeric(number)),
            Cell::Date(date) => Slot::Inline(Cell::Date(date)),
            Cell::Time(time) => Slot::Inline(Cell::Time(time)),
            Cell::Timestamp(instant) => Slot::Inline(Cell::Timestamp(instant)),
            Cell::Uuid(id) => Slot::Inline(Cell::Uuid(id)),
        };
        self.slots.push(slot);
    }

    pub fn len(&self) -> usize {
        self.slots.len().checked_div(self.width).unwrap_or(0)
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// Null when there is no such cell.
    pub fn get(&self, row: usize, column: usize) -> Cell<'_> {
        match self.slots.get(row * self.width + column).filter(|_| column < self.width) {
            Some(Slot::Inline(cell)) => *cell,
            Some(Slot::Text(start, end)) => Cell::Text(&self.text[*start..*end]),
            Some(Slot::Bytes(index)) => Cell::Bytes(&self.blobs[*index]),
            None => Cell::Null,
        }
    }
}

impl<'a> Cell<'a> {
    pub fn is_true(self) -> bool {
        matches!(self, Self::Bool(true) | Self::Int(1))
    }

    pub fn as_int(self) -> Option<i64> {
        match self {
            Self::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_text(self) -> Option<&'a str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn as_id(self) -> Option<RecordId> {
        match self {
            Self::Uuid(id) => Some(RecordId(id)),
            Self::Text(text) => RecordId::parse(text),
            _ => None,
        }
    }
}
