//! CSV and its relatives: which delimiter a file uses, and where its header is.

use std::cmp::Reverse;

use super::encoding::Text;
use super::records::Records;
use super::{Body, HEADER_WITHIN, IsField, Raw, Row, Table, find_header, header, no_header};
use crate::error::{Error, Result};

const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) struct Delimited {
    text: Text,
    pub delimiter: u8,
    /// The number of the header's row.
    header: u64,
}

impl Delimited {
    /// The delimiter is the one under which some row names the most fields.
    pub fn open(name: &str, text: Text, delimiter: Option<&str>, is_field: IsField<'_>) -> Result<Table> {
        let start = text.start()?;
        // Excel's own way to say it, on the first line.
        let declared = start.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.get(..1));
        let candidates = match delimiter.or(declared) {
            None => DELIMITERS.to_vec(),
            Some("tab" | "\\t") => vec![b'\t'],
            Some(mark) if mark.len() == 1 && !mark.contains(['"', '\r', '\n']) => mark.into(),
            Some(mark) => {
                return Err(Error::bad_input(format!(
                    "the delimiter `{mark}` is not one character or `tab`"
                )));
            }
        };
        let attempt = |delimiter| {
            let records = Records::new(start.as_bytes(), delimiter).map_while(Result::ok);
            let filled = records.filter(|(_, cells)| !cells.iter().all(Raw::is_blank));
            let (numbers, rows): (Vec<u64>, Vec<Vec<Raw>>) = filled.take(HEADER_WITHIN).unzip();
            let (position, score) = find_header(rows.iter().map(Vec::as_slice), is_field);
            Some((score, delimiter, *numbers.get(position)?, header(rows.get(position)?)))
                .filter(|_| score > 0)
        };
        let best = candidates.into_iter().filter_map(attempt).min_by_key(|(score, ..)| Reverse(*score));
        let (_, delimiter, header, columns) = best.ok_or_else(no_header)?;
        Ok(Table::new(name, columns, Body::Delimited(Self { text, delimiter, header })))
    }

    pub fn rows<'a>(
        &'a self,
        columns: &'a [String],
    ) -> Result<impl Iterator<Item = Result<Row>> + Send + 'a> {
        Ok(Records::new(self.text.reader()?, self.delimiter).filter_map(move |record| match record {
            Ok((number, _)) if number <= self.header => None,
            Ok((number, cells)) => Row::of_grid(number, cells, columns).map(Ok),
            Err(error) => Some(Err(error)),
        }))
    }
}
