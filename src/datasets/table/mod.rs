//! Reads rows from files as people save them, whatever their format.

mod delimited;
mod encoding;
mod lists;
mod records;
mod workbook;

use std::borrow::Cow;
use std::io::{self, Read};
use std::sync::Arc;

use delimited::Delimited;
use encoding::Text;

use super::Reading;
use crate::error::{Error, Result};
use crate::metadata::Origin;
use crate::value::Json;

/// Gives a file's bytes from the start, each time that it is called.
pub(super) type Opener = Arc<dyn Fn() -> io::Result<Box<dyn Read + Send>> + Send + Sync>;

/// Tells whether text names a field, which is how a header is told from a title.
pub(super) type IsField<'a> = &'a dyn Fn(&str) -> bool;

/// How far down a file its header may be.
const HEADER_WITHIN: usize = 50;

/// A cell before its column gives it a type.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Raw {
    /// As a person typed it.
    Text(String),
    /// A value whose type the format records.
    Json(Json),
    /// A spreadsheet's error, such as `#N/A`.
    Broken(String),
}

impl Raw {
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) | Self::Broken(text) | Self::Json(Json::String(text)) => text.into(),
            Self::Json(Json::Null) => "".into(),
            Self::Json(json) => json.to_string().into(),
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Json(Json::String(_) | Json::Null))
            && trim(&self.text()).is_empty()
    }
}

/// Removes spaces, and the invisible marks that copying and old editors leave.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}'))
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    /// From 1, as a spreadsheet shows it; in a list, its position.
    pub number: u64,
    /// By column. A row of a list lacks the keys that it does not mention.
    pub cells: Vec<(usize, Raw)>,
}

impl Row {
    pub fn get(&self, column: usize) -> Option<&Raw> {
        self.cells.iter().find(|(index, _)| *index == column).map(|(_, raw)| raw)
    }

    /// A row of a grid, with a cell for each column. None if it is empty, repeats the header or ends a code block.
    fn of_grid(number: u64, mut cells: Vec<Raw>, header: &[String]) -> Option<Self> {
        cells.resize(cells.len().max(header.len()), Raw::Text(String::new()));
        let repeats =
            header.len() > 1 && header.iter().zip(&cells).all(|(name, raw)| name == trim(&raw.text()));
        let is_fence = cells.first().is_some_and(|raw| trim(&raw.text()) == "```");
        let holds_data = !repeats && !is_fence && !cells.iter().all(Raw::is_blank);
        holds_data.then(|| Self { number, cells: cells.into_iter().enumerate().collect() })
    }
}

pub(super) struct Table {
    pub name: String,
    pub columns: Vec<String>,
    /// What had to be guessed.
    pub notes: Vec<String>,
    /// The number of a last row that holds no record.
    pub footer: Option<u64>,
    body: Body,
}

enum Body {
    Empty,
    /// Read again for each pass, in flat memory.
    Delimited(Delimited),
    /// With the place of each row, if it is in a YAML file.
    Rows(Vec<Row>, Vec<Origin>),
}

impl Table {
    fn new(name: &str, columns: Vec<String>, body: Body) -> Self {
        Self { name: name.to_owned(), columns, notes: Vec::new(), footer: None, body }
    }

    /// The format is told by the content where that is possible, since names mislead.
    pub fn open(name: &str, opener: Opener, reading: &Reading, is_field: IsField<'_>) -> Result<Self> {
        let open = || {
            let mut start = Vec::new();
            opener().and_then(|file| file.take(4).read_to_end(&mut start)).map_err(unreadable)?;
            let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase());
            match start.as_slice() {
                b"PK\x03\x04" => return workbook::read(name, bytes(&opener)?, reading, is_field),
                b"\xd0\xcf\x11\xe0" => {
                    return Err(Error::bad_input(
                        "it is an old or encrypted workbook; save it as xlsx or CSV",
                    ));
                }
                _ => {}
            }
            let text = Text::open(opener.clone(), reading.encoding.as_deref())?;
            let (notes, start) = (Vec::from_iter(text.note()), text.start()?);
            let is_json = match extension.as_deref() {
                Some("json" | "jsonl" | "ndjson") => true,
                Some("csv" | "tsv") => false,
                _ => start.trim_start().starts_with(['[', '{']),
            };
            let table = match extension.as_deref() {
                _ if trim(&start).is_empty() && text.whole().is_ok_and(|all| trim(&all).is_empty()) => {
                    Self::new(name, Vec::new(), Body::Empty)
                }
                Some("yml" | "yaml") => lists::yaml(name, text.whole()?)?,
                _ if is_json => lists::json(name, &text.whole()?, is_field)?,
                _ => Delimited::open(name, text, reading.delimiter.as_deref(), is_field)?,
            };
            Ok(Self { notes, ..table })
        };
        open().map_err(|error| error.at(name))
    }

    /// Rows written in the dataset itself.
    pub fn inline(rows: &[Json], origin: &Origin) -> Result<Self> {
        let rows = rows.iter().enumerate().map(|(index, row)| (row.clone(), Some(origin.item(index))));
        lists::table(origin.path().unwrap_or("records"), rows)
    }

    pub fn rows(&self) -> Result<Box<dyn Iterator<Item = Result<Row>> + Send + '_>> {
        let rows: Box<dyn Iterator<Item = Result<Row>> + Send> = match &self.body {
            Body::Empty => Box::new(std::iter::empty()),
            Body::Rows(rows, _) => Box::new(rows.iter().cloned().map(Ok)),
            Body::Delimited(file) => {
                let rows = file.rows(&self.columns).map_err(|error| error.at(&self.name))?;
                Box::new(rows.map(|row| row.map_err(|error| error.at(&self.name))))
            }
        };
        Ok(Box::new(rows.filter(|row| !matches!(row, Ok(row) if Some(row.number) == self.footer))))
    }

    /// Whether the file holds nothing at all, as a failed export leaves it.
    pub fn is_empty_file(&self) -> bool {
        matches!(self.body, Body::Empty)
    }

    /// A column's name; empty if it has none.
    pub fn column(&self, index: usize) -> &str {
        self.columns.get(index).map_or("", String::as_str)
    }

    /// Spreadsheets save with semicolons where the comma is the decimal mark.
    pub fn has_semicolons(&self) -> bool {
        matches!(&self.body, Body::Delimited(file) if file.delimiter == b';')
    }

    /// Where a row is, such as `contacts.csv, row 7`.
    pub fn locate(&self, number: u64) -> String {
        let origin = match &self.body {
            Body::Rows(_, origins) => {
                usize::try_from(number).ok().and_then(|at| origins.get(at.checked_sub(1)?))
            }
            Body::Empty | Body::Delimited(_) => None,
        };
        format!("{}, row {number}", origin.and_then(Origin::location).as_deref().unwrap_or(&self.name))
    }
}

fn bytes(opener: &Opener) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    opener().and_then(|mut file| file.read_to_end(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}

fn unreadable(error: io::Error) -> Error {
    Error::bad_input(format!("cannot read it: {error}"))
}

/// The position of the first row that names the most fields, and how many it names.
fn find_header<'a>(rows: impl Iterator<Item = &'a [Raw]>, is_field: IsField<'_>) -> (usize, usize) {
    let named =
        |cells: &[Raw]| cells.iter().filter(|raw| !raw.is_blank() && is_field(trim(&raw.text()))).count();
    let scores = rows.take(HEADER_WITHIN).map(named).enumerate();
    scores.min_by_key(|(_, score)| std::cmp::Reverse(*score)).unwrap_or_default()
}

fn header(cells: &[Raw]) -> Vec<String> {
    cells.iter().map(|raw| trim(&raw.text()).to_owned()).collect()
}

fn no_header() -> Error {
    Error::bad_input("it has no header: no row near the top holds the name or label of a field")
}
