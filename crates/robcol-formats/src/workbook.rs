//! A table from a sheet of an xlsx workbook.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use crate::MAX_BYTES;
use crate::error::{ErrorKind, FormatError, Result, invalid, quoted};
use crate::table::Table;

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

impl Table {
    /// The named sheet, or the only one that has cells.
    pub(crate) fn from_workbook(bytes: &[u8], sheet: Option<&str>) -> Result<Self> {
        check_unpacked_size(bytes)?;
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(not_a_workbook)?;
        let names = workbook.sheet_names();
        let listed = names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        let by_name =
            sheet.and_then(|sheet| names.iter().position(|name| name.eq_ignore_ascii_case(sheet)));
        let by_number =
            || sheet?.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
        let chosen = match (sheet, by_name.or_else(by_number)) {
            (None, _) => &names[..],
            (_, Some(at)) => &names[at..=at],
            (Some(sheet), None) => {
                return Err(invalid(format!(
                    "there is no sheet {}; the sheets are {listed}",
                    quoted(sheet)
                )));
            }
        };
        let mut tables = Vec::new();
        for name in chosen {
            // Cell by cell, since a sheet's stated dimensions can be anything.
            let mut cells = match workbook.worksheet_cells_reader(name) {
                Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
                cells => cells.map_err(not_a_workbook)?,
            };
            let (mut table, mut line, mut row) = (Self::default(), 0, Vec::new());
            while let Some(cell) = cells.next_cell().map_err(not_a_workbook)? {
                let (at, column) =
                    (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
                if at != line {
                    table.push(line, std::mem::take(&mut row).iter().map(String::as_str))?;
                    line = at;
                }
                if !matches!(cell.get_value(), DataRef::Empty) && column < 1 << 14 {
                    row.resize(row.len().max(column + 1), String::new());
                    row[column] = cell_text(cell.get_value());
                }
            }
            table.push(line, row.iter().map(String::as_str))?;
            tables.extend((!table.rows.is_empty()).then_some(table));
        }
        if tables.len() > 1 {
            return Err(invalid(format!(
                "several sheets have data ({listed}): choose one with --sheet"
            ))
            .of_kind(ErrorKind::Ambiguous));
        }
        Ok(tables.pop().unwrap_or_default())
    }
}

/// Unpacks the workbook into nothing, since the sizes that an archive states need not be true.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(not_a_workbook)?;
    let mut left = MAX_BYTES;
    for at in 0..archive.len() {
        let mut part = archive.by_index(at).map_err(not_a_workbook)?.take(left + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(not_a_workbook)?;
        left = left.checked_sub(size).ok_or_else(|| {
            invalid(format!(
                "the workbook unpacks to more than {} MiB, which is the limit",
                MAX_BYTES >> 20
            ))
        })?;
    }
    Ok(())
}

fn not_a_workbook(error: impl std::fmt::Display) -> FormatError {
    invalid(format!("not a readable xlsx workbook ({error})"))
}

fn cell_text(value: &DataRef) -> String {
    match value {
        // Excel shows 15 digits; the rest is the noise of binary fractions.
        DataRef::Float(value) if value.fract() != 0.0 => {
            let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(*value);
            rounded.to_string()
        }
        other => calamine::Data::from(other.clone()).to_string(),
    }
}
