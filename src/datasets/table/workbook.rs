//! Excel workbooks, with their date and percent cells.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::{Body, IsField, Raw, Row, Table, find_header, header, no_header};
use crate::datasets::Reading;
use crate::error::{Error, Result};
use crate::value::{Json, loose};

/// Excel's own limit, which a damaged file may claim to pass.
const COLUMNS: usize = 16_384;

/// Reads the sheet that is named, or else the visible one whose header names the most fields.
pub(super) fn read(name: &str, bytes: Vec<u8>, reading: &Reading, is_field: IsField<'_>) -> Result<Table> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let all = book.sheet_names();
    let wanted = book.sheets_metadata().iter().filter(|sheet| match &reading.sheet {
        Some(name) => loose(name) == loose(&sheet.name),
        None => sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible,
    });
    let wanted: Vec<String> = wanted.map(|sheet| sheet.name.clone()).collect();
    if let (Some(sheet), true) = (&reading.sheet, wanted.is_empty()) {
        return Err(Error::bad_input(format!(
            "it has no sheet `{sheet}`; its sheets are {}",
            all.join(", ")
        )));
    }
    let mut sheets = Vec::new();
    for sheet in wanted {
        let grid = grid(&mut book, &sheet).map_err(damaged)?;
        let (position, score) = find_header(grid.values().map(Vec::as_slice), is_field);
        sheets.push((score, sheet, position, grid));
    }
    let best = sheets.iter().map(|(score, ..)| *score).max().unwrap_or(0);
    sheets.retain(|(score, ..)| *score == best && best > 0);
    if sheets.len() > 1 {
        let names: Vec<&str> = sheets.iter().map(|(_, sheet, ..)| sheet.as_str()).collect();
        return Err(Error::bad_input(format!(
            "the sheets {} all fit; choose one with --sheet",
            names.join(", ")
        )));
    }
    let (_, sheet, position, grid) = sheets.pop().ok_or_else(no_header)?;
    let mut rows = grid.into_iter().skip(position);
    let columns = rows.next().map(|(_, cells)| header(&cells)).unwrap_or_default();
    let rows = rows.filter_map(|(number, cells)| Row::of_grid(number, cells, &columns)).collect();
    let chosen = (all.len() > 1 && reading.sheet.is_none()).then(|| format!("its sheet `{sheet}` is read"));
    Ok(Table {
        notes: chosen.into_iter().collect(),
        ..Table::new(name, columns, Body::Rows(rows, Vec::new()))
    })
}

/// The rows that hold something, by number.
fn grid(book: &mut Xlsx<Cursor<Vec<u8>>>, sheet: &str) -> Result<BTreeMap<u64, Vec<Raw>>, XlsxError> {
    let mut reader = book.worksheet_cells_reader(sheet)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let percents: Vec<bool> = formats
        .map(|format| format.is_some_and(|f| matches!(f.format_id, Some(9 | 10)) || scales(&f.format_code)))
        .collect();
    let mut grid: BTreeMap<u64, Vec<Raw>> = BTreeMap::new();
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let (row, column) = (u64::from(cell.get_position().0), cell.get_position().1 as usize);
        let raw = raw(cell.get_value(), percents.get(style) == Some(&true));
        if !raw.is_blank() && column < COLUMNS {
            let cells = grid.entry(row + 1).or_default();
            cells.resize(cells.len().max(column + 1), Raw::Text(String::new()));
            cells[column] = raw;
        }
    }
    Ok(grid)
}

/// Whether a number format shows 0.15 as 15%. A quoted or escaped sign is only decoration.
fn scales(format: &str) -> bool {
    format.replace("\\%", "").split('"').step_by(2).any(|unquoted| unquoted.contains('%'))
}

fn raw(value: &DataRef<'_>, percent: bool) -> Raw {
    match value {
        DataRef::Empty => Raw::Text(String::new()),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Raw::Text(text.clone())
        }
        DataRef::SharedString(text) => Raw::Text((*text).to_owned()),
        DataRef::Bool(flag) => Raw::Json((*flag).into()),
        DataRef::Int(whole) => number(*whole as f64, percent),
        DataRef::Float(float) => number(*float, percent),
        DataRef::DateTime(moment) => date(moment),
        DataRef::Error(error) => Raw::Broken(error.to_string()),
    }
}

/// As the sheet shows it: a fraction to 15 digits, past which a sum is noise.
fn number(value: f64, percent: bool) -> Raw {
    let value = if percent { value * 100.0 } else { value };
    let shown = if value.fract() == 0.0 { value } else { format!("{value:.14e}").parse().unwrap_or(value) };
    let text = shown.to_string();
    text.parse().map_or(Raw::Broken(text), |number| Raw::Json(Json::Number(number)))
}

fn date(moment: &ExcelDateTime) -> Raw {
    // The days from 1900 to the end of 9999.
    if !(0.0..2_958_466.0).contains(&moment.as_f64()) {
        return Raw::Broken(moment.as_f64().to_string());
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let fraction = if milli == 0 { String::new() } else { format!(".{milli:03}") };
    let time = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
    Raw::Text(match (moment.as_f64() < 1.0, time == "00:00:00") {
        (true, _) => time,
        (false, true) => date,
        (false, false) => format!("{date} {time}"),
    })
}

fn damaged(error: XlsxError) -> Error {
    Error::bad_input(format!("it is not an xlsx workbook that can be read ({error}); save it as xlsx or CSV"))
}
