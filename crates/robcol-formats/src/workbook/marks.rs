//! What a sheet says about its cells that calamine does not pass on: which are shown as percentages
//! or in an Asian format for dates, which hold an error or a formula without a value, which are
//! merged, and which rows are hidden.

use std::collections::HashMap;
use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::not_a_workbook;
use crate::error::Result;

/// How a style shows a number.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    Percentage,
    /// In a built-in format that calamine takes for a plain number.
    Date,
    Otherwise,
}

/// A row and a column, from 0.
pub(super) type Position = (u32, u32);

#[derive(Default)]
pub(super) struct Marks {
    pub(super) percentages: Vec<Position>,
    pub(super) dates: Vec<Position>,
    pub(super) counts_from_1904: bool,
    pub(super) error_values: Vec<(Position, String)>,
    pub(super) uncomputed: Vec<Position>,
    /// The first and the last cell of each merged range.
    pub(super) merged: Vec<(Position, Position)>,
    pub(super) hidden_rows: usize,
}

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Calls `visit` on each XML event of one file of the archive, if that is there.
fn each_event(archive: &mut Archive, path: &str, mut visit: impl FnMut(&Event)) -> Result<()> {
    let name = archive
        .file_names()
        .find(|name| name.eq_ignore_ascii_case(path))
        .map(String::from);
    let Some(name) = name else { return Ok(()) };
    let file = archive.by_name(&name).map_err(not_a_workbook)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(file));
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        match reader
            .read_event_into(&mut buffer)
            .map_err(not_a_workbook)?
        {
            Event::Eof => return Ok(()),
            event => visit(&event),
        }
        buffer.clear();
    }
}

fn opened<'a, 'b>(event: &'a Event<'b>) -> Option<&'a BytesStart<'b>> {
    match event {
        Event::Start(element) | Event::Empty(element) => Some(element),
        _ => None,
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut all = element.attributes();
    let found = all
        .with_checks(false)
        .flatten()
        .find(|own| own.key.local_name().as_ref() == name.as_bytes())?;
    let text = std::str::from_utf8(&found.value).ok()?;
    Some(quick_xml::escape::unescape(text).ok()?.into_owned())
}

/// The position of an address such as `C14`.
fn position(address: &str) -> Option<Position> {
    let (letters, digits) = address.split_at(address.find(|c: char| c.is_ascii_digit())?);
    let mut column = 0u32;
    for letter in letters.chars() {
        column = column
            .checked_mul(26)?
            .checked_add(letter.to_digit(36)? - 9)?;
    }
    Some((
        digits.parse::<u32>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ))
}

fn sheet_path(archive: &mut Archive, sheet: &str) -> Result<String> {
    let mut id = None;
    each_event(archive, "xl/workbook.xml", |event| {
        let is_it = |element: &&BytesStart| {
            element.local_name().as_ref() == b"sheet"
                && attribute(element, "name").as_deref() == Some(sheet)
        };
        if let Some(element) = opened(event).filter(is_it) {
            id = attribute(element, "id");
        }
    })?;
    let mut target = None;
    each_event(archive, "xl/_rels/workbook.xml.rels", |event| {
        if let Some(element) = opened(event).filter(|element| attribute(element, "Id") == id) {
            target = attribute(element, "Target");
        }
    })?;
    let target = target.ok_or_else(|| not_a_workbook("a sheet is missing"))?;
    Ok(format!(
        "xl/{}",
        target.trim_start_matches('/').trim_start_matches("xl/")
    ))
}

/// A percent sign in quotes or after a backslash is only a label, and scales nothing.
fn is_percent_code(code: &str) -> bool {
    code.split('"')
        .step_by(2)
        .any(|outside| outside.replace("\\%", "").contains('%'))
}

/// The built-in formats `0%` and `0.00%`, and the dates and times of Chinese, Japanese, Korean and
/// Thai.
fn built_in(format: &str) -> Shown {
    match format.parse() {
        Ok(9 | 10 | 67 | 68) => Shown::Percentage,
        Ok(27..=36 | 50..=58 | 71..=81) => Shown::Date,
        _ => Shown::Otherwise,
    }
}

/// How each style shows a number.
fn styles(archive: &mut Archive) -> Result<Vec<Shown>> {
    let mut own_formats = HashMap::new();
    let mut styles = Vec::new();
    let mut in_cell_styles = false;

    each_event(archive, "xl/styles.xml", |event| {
        if matches!(event, Event::End(end) if end.local_name().as_ref() == b"cellXfs") {
            in_cell_styles = false;
        }

        let Some(element) = opened(event) else { return };
        let id = attribute(element, "numFmtId").unwrap_or_default();
        match element.local_name().as_ref() {
            b"cellXfs" => in_cell_styles = true,
            b"numFmt" => {
                let code = attribute(element, "formatCode").unwrap_or_default();
                let shown = if is_percent_code(&code) {
                    Shown::Percentage
                } else {
                    Shown::Otherwise
                };
                own_formats.insert(id, shown);
            }
            b"xf" if in_cell_styles => {
                let own = own_formats.get(&id).copied();
                styles.push(own.unwrap_or_else(|| built_in(&id)));
            }
            _ => {}
        }
    })?;
    Ok(styles)
}

fn counts_from_1904(archive: &mut Archive) -> Result<bool> {
    let mut is_set = false;
    each_event(archive, "xl/workbook.xml", |event| {
        let stated = opened(event).and_then(|element| attribute(element, "date1904"));
        is_set |= matches!(stated.as_deref(), Some("1" | "true"));
    })?;
    Ok(is_set)
}

/// The cell that is being read.
#[derive(Default)]
struct Open {
    at: Position,
    is_text: bool,
    is_error: bool,
    has_address: bool,
    has_formula: bool,
    has_value: bool,
    in_value: bool,
}

impl Marks {
    pub(super) fn of_sheet(bytes: &[u8], sheet: &str) -> Result<Self> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(not_a_workbook)?;
        let path = sheet_path(&mut archive, sheet)?;
        let styles = styles(&mut archive)?;
        let marks = Self {
            counts_from_1904: counts_from_1904(&mut archive)?,
            ..Self::default()
        };
        let mut scanner = Scanner {
            marks,
            styles,
            ..Scanner::default()
        };
        each_event(&mut archive, &path, |event| scanner.take(event))?;
        if scanner.is_damaged {
            return Err(not_a_workbook("a cell has no valid address"));
        }

        let mut marks = scanner.marks;
        marks.percentages.sort_unstable();
        marks.dates.sort_unstable();
        Ok(marks)
    }
}

/// Collects the marks from a sheet's XML.
#[derive(Default)]
struct Scanner {
    marks: Marks,
    styles: Vec<Shown>,
    cell: Open,
    /// Rows and cells need not state their addresses, and then have these.
    next_row: u32,
    next_cell: Position,
    is_damaged: bool,
}

impl Scanner {
    fn take(&mut self, event: &Event) {
        match event {
            Event::Start(element) | Event::Empty(element) => self.open(element),
            Event::Text(text) if self.cell.in_value && !text.trim_ascii().is_empty() => {
                self.take_value(text)
            }
            Event::End(end) if end.local_name().as_ref() == b"c" => {
                let cell = std::mem::take(&mut self.cell);
                if cell.has_formula && !cell.has_value {
                    self.marks.uncomputed.push(cell.at);
                }
            }
            _ => {}
        }
    }

    fn open(&mut self, element: &BytesStart) {
        match element.local_name().as_ref() {
            b"row" => self.open_row(element),
            b"c" => self.open_cell(element),
            b"f" => self.cell.has_formula = true,
            b"v" | b"is" => {
                self.cell.in_value = true;
                // A formula can give the empty text.
                self.cell.has_value |= self.cell.is_text;
            }
            b"mergeCell" => self
                .marks
                .merged
                .extend(attribute(element, "ref").and_then(|range| {
                    let (first, last) = range.split_once(':')?;
                    position(first).zip(position(last))
                })),
            _ => {}
        }
    }

    fn open_row(&mut self, element: &BytesStart) {
        let stated = attribute(element, "r").map(|r| r.parse::<u32>().ok()?.checked_sub(1));
        self.is_damaged |= stated == Some(None);
        let row = stated.flatten().unwrap_or(self.next_row);
        self.next_cell = (row, 0);
        self.next_row = row.saturating_add(1);

        if matches!(attribute(element, "hidden").as_deref(), Some("1" | "true")) {
            self.marks.hidden_rows += 1;
        }
    }

    fn open_cell(&mut self, element: &BytesStart) {
        let stated = attribute(element, "r").map(|r| position(&r));
        self.is_damaged |= stated == Some(None);
        let at = stated.flatten().unwrap_or(self.next_cell);
        self.next_cell = (at.0, at.1.saturating_add(1));

        let kind = attribute(element, "t");
        self.cell = Open {
            at,
            is_text: kind.as_deref() == Some("str"),
            is_error: kind.as_deref() == Some("e"),
            has_address: stated.is_some(),
            ..Open::default()
        };

        match attribute(element, "s").and_then(|s| self.styles.get(s.parse::<usize>().ok()?)) {
            Some(Shown::Percentage) => self.marks.percentages.push(at),
            Some(Shown::Date) => self.marks.dates.push(at),
            _ => {}
        }
    }

    fn take_value(&mut self, text: &[u8]) {
        self.cell.has_value = true;
        if self.cell.is_error
            && let value = String::from_utf8_lossy(text)
            && value.parse::<calamine::CellErrorType>().is_err()
        {
            // At such a value calamine loses count of the columns, so it needs their addresses.
            self.is_damaged |= !self.cell.has_address;
            self.marks
                .error_values
                .push((self.cell.at, value.into_owned()));
        }
    }
}
