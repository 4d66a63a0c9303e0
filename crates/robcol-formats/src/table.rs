//! Rows of cells, and reading them from delimited text. Cells are trimmed, and empty rows
//! are gone.

use std::borrow::Cow;

use crate::error::{FormatError, Result, invalid, quoted};
use crate::text::trimmed;

/// The delimiter is chosen from this many lines, within this many bytes.
const SAMPLE_LINES: usize = 40;
const SAMPLE_BYTES: usize = 4 << 20;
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
        if text.bytes().filter(|&byte| byte == delimiter).count() > 2 * MAX_CELLS {
            return Err(too_many_cells());
        }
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

    pub(crate) fn push<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'a str>,
    ) -> Result<()> {
        let mut cells: Vec<Box<str>> =
            cells.take(MAX_CELLS + 1).map(|cell| trimmed(cell).into()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells.shrink_to_fit();
        self.cells += cells.len() + usize::from(!cells.is_empty());
        if self.cells > MAX_CELLS {
            return Err(too_many_cells());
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

fn too_many_cells() -> FormatError {
    invalid(format!("the table has more than {MAX_CELLS} cells, which is the limit"))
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
    let text = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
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
