//! Tells a sheet's closing row of totals from a record that happens to be called "Total".

use super::cells::approximate;
use super::columns::{Column, Survey};
use super::table::{Table, trim};
use crate::error::Result;

const LABELS: &[&str] =
    &["total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "合计", "合計"];

/// The number of the last row, if it is labelled as a total and some column bears that out.
pub(super) fn row(table: &Table, survey: &Survey) -> Result<Option<u64>> {
    let Some(last) = survey.last.as_ref().filter(|_| survey.rows > 2 && !survey.has_own_ids) else {
        return Ok(None);
    };
    let label = last.cells.iter().map(|(_, raw)| raw).find(|raw| !raw.is_blank());
    if !label
        .is_some_and(|raw| LABELS.contains(&trim(&raw.text()).trim_end_matches(':').to_lowercase().as_str()))
    {
        return Ok(None);
    }
    for (index, raw) in &last.cells {
        let Some(Column::Field(field, style)) = survey.columns.get(*index) else { continue };
        let Some(total) = approximate(raw, *style).filter(|total| field.ty.is_number() && *total != 0.0)
        else {
            continue;
        };
        let mut sum = -total;
        for row in table.rows()? {
            sum += row?.get(*index).and_then(|raw| approximate(raw, *style)).unwrap_or(0.0);
        }
        // Cells are saved as they are shown, so their sum may be off by their rounding.
        if (sum - total).abs() <= total.abs() * 1e-4 {
            return Ok(Some(last.number));
        }
    }
    Ok(None)
}
