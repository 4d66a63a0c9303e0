//! Rows of cells, from delimited text or a sheet of a workbook. Cells are trimmed, and empty rows
//! are gone.

use std::borrow::Cow;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::text::trimmed;

/// The delimiter is chosen from this many lines.
const SAMPLE_LINES: usize = 40;
/// The header may come after this many rows of titles and notes.
const MAX_TITLE_ROWS: usize = 30;
/// Keeps a table within about 2 GB.
const MAX_CELLS: usize = 30_000_000;

/// A spreadsheet takes a cell that starts with one of these for a formula, or changes it.
const UNSAFE_STARTS: [char; 8] = ['=', '+', '-', '@', '\t', '\r', ' ', '\''];

/// The text as a CSV cell that spreadsheets show as text, and that our readers restore.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    if text.starts_with(UNSAFE_STARTS) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`spreadsheet_text`].
pub(crate) fn restored(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(UNSAFE_STARTS)).unwrap_or(cell)
}

/// Writes the mark by which Excel knows UTF-8, and returns a writer of rows.
pub(crate) fn csv_writer<W: std::io::Write>(mut out: W) -> std::io::Result<csv::Writer<W>> {
    out.write_all("\u{feff}".as_bytes())?;
    Ok(csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out))
}

pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) cells: Vec<Box<str>>,
}

impl Row {
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub(crate) fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    /// The column headed by the earliest of `titles`, whatever its case, spaces and punctuation.
    pub(crate) fn column(&self, titles: &[&str]) -> Option<usize> {
        let letters = |cell: &str| {
            cell.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase()
        };
        titles.iter().find_map(|title| self.cells.iter().position(|cell| letters(cell) == *title))
    }
}

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) rows: Vec<Row>,
    cells: usize,
    /// Commas separate its cells, so a comma in a number may have split it.
    pub(crate) comma_separated: bool,
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

impl Table {
    pub(crate) fn from_text(text: &str) -> Result<Self> {
        let first = text.lines().next().unwrap_or_default().trim_matches(['"', ' ']);
        let declared = first
            .get(..4)
            .filter(|start| start.eq_ignore_ascii_case("sep="))
            .and_then(|_| first.as_bytes().get(4).copied());
        let mut table = Self::default();
        let Some(delimiter) = declared.or_else(|| sniff(text)) else {
            for (line, number) in text.lines().zip(1..) {
                table.push(number, line.split_whitespace())?;
            }
            return Ok(table);
        };
        table.comma_separated = delimiter == b',';
        let (mut reader, mut record) = (reader(text, delimiter), csv::StringRecord::new());
        let (mut line, mut counted) = (1, 0);
        while reader.read_record(&mut record).map_err(invalid)? {
            // The reader's own position is that of the blank lines before a record.
            let from = record.position().map_or(0, |position| position.byte() as usize);
            let start = from
                + text.as_bytes()[from..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
            line += text.as_bytes()[counted..start].iter().filter(|&&byte| byte == b'\n').count();
            counted = start;
            let raw = &text.as_bytes()[start..(reader.position().byte() as usize).max(start)];
            if record.iter().any(|cell| cell.contains('\n'))
                && raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1
            {
                return Err(invalid("a quote opens here and is never closed").on_line(line));
            } else if declared.is_none() || line > 1 {
                table.push(line, record.iter())?;
            }
        }
        Ok(table)
    }

    /// The named sheet, or the only one that has cells.
    pub(crate) fn from_workbook(bytes: &[u8], sheet: Option<&str>) -> Result<Self> {
        let broken =
            |error: calamine::XlsxError| invalid(format!("not a readable xlsx workbook ({error})"));
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(broken)?;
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
                cells => cells.map_err(broken)?,
            };
            let (mut table, mut line, mut row) = (Self::default(), 0, Vec::new());
            while let Some(cell) = cells.next_cell().map_err(broken)? {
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

    fn push<'a>(&mut self, line: usize, cells: impl Iterator<Item = &'a str>) -> Result<()> {
        let mut cells: Vec<Box<str>> = cells.map(|cell| trimmed(cell).into()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells.shrink_to_fit();
        self.cells += cells.len() + usize::from(!cells.is_empty());
        if self.cells > MAX_CELLS {
            return Err(invalid(format!(
                "the table has more than {MAX_CELLS} cells, which is the limit"
            )));
        }
        self.rows.extend((!cells.is_empty()).then_some(Row { line, cells }));
        Ok(())
    }

    /// The first row that has a column for each list of titles, those columns, and the rows below.
    pub(crate) fn under_header<const N: usize>(
        &self,
        titles: [&[&str]; N],
    ) -> Option<(&Row, [usize; N], &[Row])> {
        self.rows.iter().enumerate().take(MAX_TITLE_ROWS).find_map(|(at, row)| {
            let columns: Vec<_> =
                titles.iter().map(|titles| row.column(titles)).collect::<Option<_>>()?;
            Some((row, columns.try_into().ok()?, &self.rows[at + 1..]))
        })
    }

    /// Refuses a row that runs past the header where a stray comma is the likely cause.
    pub(crate) fn check_width(&self, header: &Row, row: &Row) -> Result<()> {
        let spilled = row.cells.iter().skip(header.cells.len()).find(|cell| !cell.is_empty());
        match spilled.filter(|_| self.comma_separated) {
            Some(cell) => Err(invalid(format!(
                "{} is under no heading: put quotes around a name or number that has a comma in it",
                quoted(cell)
            ))),
            None => Ok(()),
        }
    }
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

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// The delimiter that splits the most lines. Commas also occur in numbers and names, so they lose
/// ties. `None` means that only spaces separate the cells.
fn sniff(text: &str) -> Option<u8> {
    let split_lines = |delimiter: u8| {
        let records = reader(text, delimiter).into_records().take(SAMPLE_LINES).flatten();
        records.filter(|record| record.len() > 1).count()
    };
    let lines = text.lines().filter(|line| !line.trim().is_empty()).take(SAMPLE_LINES).count();
    let (count, delimiter) = [b',', b'|', b';', b'\t']
        .map(|d| (split_lines(d), d))
        .into_iter()
        .max_by_key(|found| found.0)?;
    // A comma in a title does not make a file comma-separated, but one in a header does.
    let heads = text
        .lines()
        .take(MAX_TITLE_ROWS)
        .any(|line| line.contains(delimiter as char) && !line.trim().contains(' '));
    (count > 0 && (2 * count >= lines || heads)).then_some(delimiter)
}
