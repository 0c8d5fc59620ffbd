//! Judges a column whole: one `13/04/2026` or `12,50` tells how to read all its other cells.

use super::{guard, moment, number};
use crate::datasets::table::Raw;
use crate::datasets::{DateOrder, DecimalMark, Reading};
use crate::value::{Json, Type};

/// How a column's cells are read.
#[derive(Clone, Copy, Default)]
pub(in crate::datasets) struct Style {
    pub decimal: DecimalMark,
    pub date_order: DateOrder,
    /// Whether the file is one of Plinth's exports.
    pub is_export: bool,
}

/// What one cell says about its column.
enum Evidence {
    /// For a decimal point, or the day first.
    Usual,
    /// For a decimal comma, or the month first.
    Other,
    /// It means something else each way.
    Doubt,
    None,
}

#[derive(Clone, Default)]
pub(in crate::datasets) struct Judge {
    usual: u64,
    other: u64,
    /// The first cell in doubt, and its row.
    doubt: Option<(u64, String)>,
}

impl Judge {
    pub fn hear(&mut self, row: u64, raw: &Raw, ty: &Type, semicolons: bool) {
        let (text, typed) = match raw {
            Raw::Text(text) => (text, false),
            Raw::Json(Json::String(text)) => (text, true),
            _ => return,
        };
        let evidence = match ty {
            Type::Date | Type::DateTime => of_date(guard::remove(text)),
            _ if ty.is_number() => of_number(guard::remove(text), ty, typed, semicolons),
            _ => Evidence::None,
        };
        match evidence {
            Evidence::Usual => self.usual += 1,
            Evidence::Other => self.other += 1,
            Evidence::Doubt if self.doubt.is_none() => self.doubt = Some((row, text.trim().to_owned())),
            Evidence::Doubt | Evidence::None => {}
        }
    }

    /// Where cells disagree, the fewer are reported as bad. An error says what is in doubt, and how to settle it.
    pub fn verdict(self, ty: &Type, reading: &Reading) -> Result<Style, String> {
        let settled = if ty.is_number() { reading.decimal.is_some() } else { reading.date_order.is_some() };
        if let Some((row, text)) = self.doubt.filter(|_| !settled && self.usual + self.other == 0) {
            let (doubt, fix) = if ty.is_number() {
                (
                    "hold a decimal mark or a thousands separator",
                    "--decimal point or --decimal comma (`decimal`",
                )
            } else {
                ("begin with the day or the month", "--date-order dmy or --date-order mdy (`dateOrder`")
            };
            return Err(format!(
                "{text:?} in row {row} could {doubt}, and no other row tells; pass {fix} in a dataset)"
            ));
        }
        let judged = match self.other > self.usual {
            true => Style { decimal: DecimalMark::Comma, date_order: DateOrder::Mdy, ..Style::default() },
            false => Style::default(),
        };
        Ok(Style {
            decimal: reading.decimal.unwrap_or(judged.decimal),
            date_order: reading.date_order.unwrap_or(judged.date_order),
            ..judged
        })
    }
}

fn of_date(text: &str) -> Evidence {
    // Most dates begin with their year, and those are the same either way.
    if text.bytes().take_while(u8::is_ascii_digit).count() >= 4 {
        return Evidence::None;
    }
    let dotted = text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
    match (moment::parse(text, DateOrder::Dmy), moment::parse(text, DateOrder::Mdy)) {
        (Some(_), None) => Evidence::Usual,
        (None, Some(_)) => Evidence::Other,
        // Whoever writes dates with dots puts the day first.
        (Some(one), Some(other)) if one != other && !dotted => Evidence::Doubt,
        _ => Evidence::None,
    }
}

fn of_number(text: &str, ty: &Type, typed: bool, semicolons: bool) -> Evidence {
    if !text.contains(['.', ',']) {
        return Evidence::None;
    }
    match (number::parse(text, DecimalMark::Point), number::parse(text, DecimalMark::Comma)) {
        (Some(_), None) => Evidence::Usual,
        (None, Some(_)) => Evidence::Other,
        (Some(one), Some(other)) if one != other => {
            let holds_three_places = matches!(ty, Type::Float | Type::Decimal { scale: 3.. });
            match (text.contains('.'), ty) {
                (false, Type::Int) => Evidence::Usual,
                (true, Type::Int) if semicolons => Evidence::Other,
                // `1.234` as programs write it, this one's exports included.
                (true, _) if typed || (holds_three_places && !semicolons) => Evidence::None,
                _ if text.starts_with(['$', '£']) => Evidence::None,
                _ => Evidence::Doubt,
            }
        }
        _ => Evidence::None,
    }
}
