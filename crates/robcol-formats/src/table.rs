//! Rows of cells, from delimited text or from a workbook. Cells are trimmed, and empty rows are
//! gone.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use crate::error::{FormatError, Result, SHOWN_CHARACTERS, invalid, quoted};
use crate::text::{is_blank, trimmed};

/// The header may come after this many rows of titles and notes.
pub(crate) const MAX_TITLE_ROWS: usize = 30;
/// Keeps a table within about 2 GB.
pub(crate) const MAX_CELLS: usize = 30_000_000;

/// A spreadsheet takes a cell that starts with one of these for a formula, or changes it.
const UNSAFE_STARTS: [char; 8] = ['=', '+', '-', '@', '\t', '\r', ' ', '\''];
/// What a spreadsheet writes into a text file for a formula that has failed.
const ERROR_VALUES: [&str; 9] = [
    "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!",
];

/// The text as a CSV cell that spreadsheets show as text, and that our readers restore.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    if needs_quotes(text) {
        format!("'\"{text}\"").into()
    } else if text.starts_with(UNSAFE_STARTS) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Whether a reader would trim the text, or take it for something else than a name.
fn needs_quotes(text: &str) -> bool {
    let is_kept = text == trimmed(text)
        || text.starts_with(UNSAFE_STARTS) && text.ends_with(|last: char| !is_blank(last));
    text.is_empty() || !is_kept || ERROR_VALUES.contains(&text)
}

/// Undoes [`spreadsheet_text`].
pub(crate) fn restored(cell: &str) -> &str {
    let Some(rest) = cell.strip_prefix('\'') else {
        return cell;
    };
    match rest
        .strip_prefix('"')
        .and_then(|inner| inner.strip_suffix('"'))
    {
        Some(inner) if needs_quotes(inner) => inner,
        _ if rest.starts_with(UNSAFE_STARTS) => rest,
        _ => cell,
    }
}

/// Whether a column's blanks are so many that each stands for the value above it, as in a grouped
/// report. Fewer than one row in four are slips.
pub(crate) fn are_grouping_blanks(blanks: usize, rows: usize) -> bool {
    blanks > 1 && 4 * blanks >= rows
}

/// Writes CSV as spreadsheets expect it. The csv crate would leave a semicolon, a bar or a tab
/// outside quotes, where a reader can take it for the table's separator.
#[doc(hidden)]
pub struct RowWriter<W: Write>(BufWriter<W>);

impl<W: Write> RowWriter<W> {
    /// Starts with the mark by which Excel knows UTF-8.
    pub fn new(out: W) -> io::Result<Self> {
        let mut out = BufWriter::new(out);
        out.write_all("\u{feff}".as_bytes())?;
        Ok(Self(out))
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) -> io::Result<()> {
        for (at, cell) in cells.into_iter().enumerate() {
            let cell = cell.as_ref();
            if at > 0 {
                self.0.write_all(b",")?;
            }
            if cell.contains([',', ';', '|', '\t', '"', '\r', '\n']) {
                write!(self.0, "\"{}\"", cell.replace('"', "\"\""))?;
            } else {
                self.0.write_all(cell.as_bytes())?;
            }
        }
        self.0.write_all(b"\r\n")
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A cell's type. In a text file every cell is text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    /// Its text has a decimal point, and no other mark.
    Number,
    /// A number that is shown as a percentage. Its text is the number itself: 0.25 for 25%.
    Percentage,
    /// Its text is such as `2031-06-01`, `2031-06-01 09:00` or `09:00`.
    Date,
    ErrorValue,
    /// A formula whose value the workbook does not hold.
    Uncomputed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell<'a> {
    pub(crate) text: &'a str,
    pub(crate) kind: Kind,
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self {
            text,
            kind: Kind::Text,
        }
    }
}

impl Cell<'_> {
    /// As the user sees it.
    pub(crate) fn shown(self) -> String {
        match self.text.parse::<robcol_core::Decimal>() {
            Ok(number) if self.kind == Kind::Percentage => format!("{}%", number.shifted(2)),
            _ => self.text.chars().take(SHOWN_CHARACTERS).collect(),
        }
    }
}

/// What separates a table's cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Separator {
    Character(u8),
    /// Any spaces, so a name with a space in it is split.
    #[default]
    Spaces,
    /// Two spaces or more.
    Alignment,
    Workbook,
}

/// All cells lie in one string, which keeps a large table small and fast.
#[derive(Clone, Default)]
pub(crate) struct Table {
    text: String,
    /// Where each cell ends in `text`, and its type.
    cells: Vec<(u32, Kind)>,
    /// Each row's line, and where it ends in `cells`.
    rows: Vec<(u32, u32)>,
    pub(crate) separator: Separator,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    first: u32,
    end: u32,
    /// Its line in a text, or its number in a sheet.
    line: u32,
}

impl Table {
    pub(crate) fn new(separator: Separator) -> Self {
        Self {
            separator,
            ..Self::default()
        }
    }

    pub(crate) fn push<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = impl Into<Cell<'a>>>,
    ) -> Result<()> {
        let first = self.cells.len();
        let mut end = first;
        for cell in cells {
            let cell = cell.into();
            let text = trimmed(cell.text);
            // Merged cells and shared strings can repeat one long text many times.
            if self.cells.len() >= MAX_CELLS || self.text.len() + text.len() > i32::MAX as usize {
                return Err(too_many_cells());
            }
            self.text.push_str(text);
            self.cells.push((self.text.len() as u32, cell.kind));
            if !text.is_empty() {
                end = self.cells.len();
            }
        }

        // Empty cells at the end of a row are not kept.
        self.cells.truncate(end);
        if end > first {
            self.rows.push((line as u32, end as u32));
        }
        Ok(())
    }

    pub(crate) fn rows(&self) -> Vec<Row<'_>> {
        let mut first = 0;
        let row = |&(line, end): &(u32, u32)| Row {
            table: self,
            first: std::mem::replace(&mut first, end),
            end,
            line,
        };
        self.rows.iter().map(row).collect()
    }
}

pub(crate) fn too_many_cells() -> FormatError {
    invalid(format!(
        "the table has more than {MAX_CELLS} cells, which is the limit"
    ))
}

impl<'a> Row<'a> {
    pub(crate) fn line(self) -> usize {
        self.line as usize
    }

    pub(crate) fn separator(self) -> Separator {
        self.table.separator
    }

    /// The columns up to its last cell that is not empty.
    pub(crate) fn width(self) -> usize {
        (self.end - self.first) as usize
    }

    /// Whether it has the same text as `other` in every column.
    pub(crate) fn repeats(self, other: Row) -> bool {
        self.width() == other.width() && self.texts().eq(other.texts())
    }

    pub(crate) fn cell(self, column: usize) -> Cell<'a> {
        if column >= self.width() {
            return "".into();
        }
        let at = self.first as usize + column;
        let cells = &self.table.cells;
        let start = at.checked_sub(1).map_or(0, |before| cells[before].0);
        let (end, kind) = cells[at];
        Cell {
            text: &self.table.text[start as usize..end as usize],
            kind,
        }
    }

    pub(crate) fn text(self, column: usize) -> &'a str {
        self.cell(column).text
    }

    pub(crate) fn cells(self) -> impl Iterator<Item = Cell<'a>> {
        (0..self.width()).map(move |column| self.cell(column))
    }

    pub(crate) fn texts(self) -> impl DoubleEndedIterator<Item = &'a str> + Clone {
        (0..self.width()).map(move |column| self.text(column))
    }

    /// The columns of its cells that are not empty.
    pub(crate) fn filled_columns(self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (0..self.width()).filter(move |&column| !self.text(column).is_empty())
    }

    pub(crate) fn filled(self) -> impl DoubleEndedIterator<Item = &'a str> + Clone {
        self.texts().filter(|text| !text.is_empty())
    }

    /// A cell that is to be used. It is refused if it has no value that can be a name or a number.
    pub(crate) fn value(self, column: usize) -> Result<Cell<'a>> {
        let cell = self.cell(column);
        let error_value = || format!("is the error value {}: mend its formula", cell.text);
        let problem = match cell.kind {
            Kind::Text if cell.text.starts_with('#') && ERROR_VALUES.contains(&cell.text) => {
                error_value()
            }
            Kind::Text | Kind::Number | Kind::Percentage => return Ok(cell),
            Kind::ErrorValue => error_value(),
            Kind::Date => {
                "is a date, which a spreadsheet makes of text such as 1/5 or 1.5: format the \
                           cell as text or as a number, and type it again"
                    .into()
            }
            Kind::Uncomputed => "is a formula with no stored value: open the workbook in a \
                                 spreadsheet program, and save it"
                .into(),
        };
        Err(self.locate(invalid(format!(
            "cell {}{} {problem}",
            column_letters(column),
            self.line
        ))))
    }

    /// A cell that is to be used as a name.
    pub(crate) fn name(self, column: usize) -> Result<&'a str> {
        Ok(restored(self.value(column)?.text))
    }

    /// A cell that is to be used as the name of a color, which may well be a date.
    pub(crate) fn label(self, column: usize) -> Result<&'a str> {
        if self.cell(column).kind == Kind::Date {
            Ok(self.text(column))
        } else {
            self.name(column)
        }
    }

    /// Gives the error this row's place.
    pub(crate) fn locate(self, error: impl Into<FormatError>) -> FormatError {
        error.into().on_line(self.line())
    }

    /// Its first cells, for a message.
    pub(crate) fn shown(self) -> String {
        const MOST: usize = 8;
        let cells: Vec<_> = self.texts().take(MOST).map(quoted).collect();
        cells.join(", ") + if self.width() > MOST { ", ..." } else { "" }
    }
}

/// A, B, …, Z, AA, … for the columns from 0.
fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        more => format!("{}{last}", column_letters(more - 1)),
    }
}
