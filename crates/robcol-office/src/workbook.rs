//! Tables as the sheets of an xlsx workbook. Text is always written as text, and never as a
//! formula.

use std::io;

use chrono::Datelike;
use rust_xlsxwriter::{
    ExcelDateTime, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};

use crate::{Cell, Table};

/// What a sheet and a cell can hold. A longer table goes on in a further sheet.
const MAX_ROWS: usize = 1_048_575;
const MAX_CHARACTERS: usize = 32_767;

/// Widths are in characters. A column with longer text wraps it.
const WIDEST_COLUMN: usize = 70;
const DATE_WIDTH: usize = 15;
const NUMBER_WIDTH: usize = 12;
/// Room for a filter's button.
const PADDING: usize = 3;
const HEADER_COLOR: u32 = 0x00E8_EEF4;

struct Formats {
    header: Format,
    text: Format,
    long_text: Format,
    count: Format,
    percentage: Format,
    date: Format,
    time: Format,
}

/// The bytes of a workbook that has a sheet for each table.
pub fn workbook(tables: &[Table]) -> io::Result<Vec<u8>> {
    of_tables(tables).map_err(io::Error::other)
}

fn of_tables(tables: &[Table]) -> Result<Vec<u8>, XlsxError> {
    // Text that is edited in a cell of this format stays text, as a code such as 1-2 should.
    let cell = Format::new()
        .set_align(FormatAlign::Left)
        .set_align(FormatAlign::Top);
    let formats = Formats {
        header: cell
            .clone()
            .set_bold()
            .set_background_color(HEADER_COLOR)
            .set_border_bottom(FormatBorder::Thin),
        text: cell.clone().set_num_format("@"),
        long_text: cell.clone().set_text_wrap(),
        date: cell.clone().set_num_format("ddd d mmm yyyy"),
        time: cell.clone().set_num_format("hh:mm"),
        percentage: cell.clone().set_num_format("0.0%"),
        count: cell,
    };

    let mut workbook = Workbook::new();
    for table in tables {
        for part in 0..table.rows.len().div_ceil(MAX_ROWS).max(1) {
            let rows = &table.rows[part * MAX_ROWS..table.rows.len().min((part + 1) * MAX_ROWS)];
            let name = if part == 0 {
                table.name.clone()
            } else {
                format!("{} {}", table.name, part + 1)
            };
            let sheet = workbook.add_worksheet().set_name(name)?;
            fill(sheet, &table.headings, rows, &formats)?;
        }
    }
    workbook.save_to_buffer()
}

fn fill(
    sheet: &mut Worksheet,
    headings: &[String],
    rows: &[Vec<Cell>],
    formats: &Formats,
) -> Result<(), XlsxError> {
    for (heading, column) in headings.iter().zip(0u16..) {
        let widest = rows
            .iter()
            .map(|row| width(&row[usize::from(column)]))
            .max()
            .unwrap_or(0);
        sheet.set_column_width(
            column,
            (widest.max(heading.len()).min(WIDEST_COLUMN) + PADDING) as f64,
        )?;
        sheet.write_string_with_format(0, column, heading, &formats.header)?;
    }
    for (cells, row) in rows.iter().zip(1..) {
        for (cell, column) in cells.iter().zip(0..) {
            write_cell(sheet, row, column, cell, formats)?;
        }
    }

    // The headings stay in view, on the screen and on each printed page.
    sheet.set_freeze_panes(1, 0)?;
    sheet.set_repeat_rows(0, 0)?;
    sheet.set_print_fit_to_pages(1, 0);
    sheet.set_footer("&L&A&RPage &P of &N");
    sheet.autofilter(
        0,
        0,
        rows.len() as u32,
        headings.len().saturating_sub(1) as u16,
    )?;
    Ok(())
}

fn width(cell: &Cell) -> usize {
    match cell {
        Cell::Text(text) => text.chars().count(),
        Cell::Date(_) => DATE_WIDTH,
        Cell::Number(_, spelled) | Cell::Percentage(_, spelled) => spelled.len().min(NUMBER_WIDTH),
        Cell::Empty | Cell::Count(_) | Cell::Time(_) => "00:00".len(),
    }
}

fn write_cell(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    cell: &Cell,
    formats: &Formats,
) -> Result<(), XlsxError> {
    match cell {
        Cell::Empty => sheet,
        Cell::Text(text) if width(cell) <= WIDEST_COLUMN => {
            sheet.write_string_with_format(row, column, &**text, &formats.text)?
        }
        Cell::Text(text) => {
            let kept: String = text.chars().take(MAX_CHARACTERS).collect();
            sheet.write_string_with_format(row, column, kept, &formats.long_text)?
        }
        Cell::Count(count) => {
            sheet.write_number_with_format(row, column, *count as f64, &formats.count)?
        }
        Cell::Number(number, _) => {
            sheet.write_number_with_format(row, column, *number, &formats.count)?
        }
        Cell::Percentage(share, _) => {
            sheet.write_number_with_format(row, column, *share, &formats.percentage)?
        }
        Cell::Date(date) => {
            let date =
                ExcelDateTime::from_ymd(date.year() as u16, date.month() as u8, date.day() as u8)?;
            sheet.write_datetime_with_format(row, column, date, &formats.date)?
        }
        Cell::Time(time) => {
            let time = ExcelDateTime::from_hms((time / 60 % 24) as u16, (time % 60) as u8, 0)?;
            sheet.write_datetime_with_format(row, column, time, &formats.time)?
        }
    };
    Ok(())
}
