//! A table from a sheet of an xlsx workbook, whose cells keep their types.

mod dates;
mod marks;

use std::fmt::Write as _;
use std::io::{Cursor, Read};
use std::ops::Range;

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};

use self::marks::{Marks, Position};
use crate::error::{ErrorKind, FormatError, Result, invalid, quoted};
use crate::table::{Cell, Kind, MAX_CELLS, Separator, Table, too_many_cells};
use crate::{MAX_BYTES, Spelling};

/// A sheet has no more columns.
const MAX_COLUMNS: u32 = 1 << 14;

/// The name of the sheet that has the rules.
pub(crate) const RULES_SHEET: &str = "rules";

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(crate) struct Sheet {
    pub(crate) name: String,
    pub(crate) table: Table,
    /// The workbook has a sheet of rules too.
    pub(crate) is_beside_rules: bool,
}

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

impl Sheet {
    /// The names of the visible sheets that have cells, or else of the hidden ones.
    pub(crate) fn names(bytes: &[u8]) -> Result<Vec<String>> {
        sheets_with_data(&mut open(bytes)?)
    }

    /// The sheet that is named, or else the only visible one that has cells, apart from one of
    /// rules.
    pub(crate) fn read(
        bytes: &[u8],
        wanted: Option<&str>,
        spelling: Spelling,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut workbook = open(bytes)?;
        let name = match wanted {
            Some(wanted) => named(&workbook.sheet_names(), wanted)?,
            None => only_sheet(&mut workbook, spelling)?,
        };

        // Each of the two reads the whole sheet, so they run side by side if they can.
        let (cells, marks) = std::thread::scope(|scope| {
            let read_marks = || Marks::of_sheet(bytes, &name);
            let helper = std::thread::Builder::new().spawn_scoped(scope, read_marks);
            let cells = Cells::read(&mut workbook, &name);
            (
                cells,
                helper
                    .ok()
                    .and_then(|helper| helper.join().ok())
                    .unwrap_or_else(read_marks),
            )
        });
        let cells = cells?;
        let marks = marks?;

        if marks.hidden_rows > 0 {
            warnings.push(format!(
                "the sheet has hidden or filtered rows ({}), which are read like the others",
                marks.hidden_rows
            ));
        }
        let is_beside_rules = !is_of_rules(&name)
            && workbook
                .sheet_names()
                .iter()
                .any(|other| is_of_rules(other));
        Ok(Self {
            table: cells.into_table(&marks)?,
            name,
            is_beside_rules,
        })
    }
}

fn open(bytes: &[u8]) -> Result<Workbook<'_>> {
    check_unpacked_size(bytes)?;
    Xlsx::new(Cursor::new(bytes)).map_err(not_a_workbook)
}

fn is_of_rules(name: &str) -> bool {
    name.eq_ignore_ascii_case(RULES_SHEET)
}

/// Passes over the error values that calamine does not know, such as `#SPILL!`. [`Marks`] has them.
fn next_cell<'a>(
    mut read: impl FnMut() -> std::result::Result<Option<calamine::Cell<DataRef<'a>>>, XlsxError>,
) -> Result<Option<calamine::Cell<DataRef<'a>>>> {
    loop {
        match read() {
            Err(XlsxError::CellError(_)) => {}
            other => return other.map_err(not_a_workbook),
        }
    }
}

fn listed(names: &[String]) -> String {
    names
        .iter()
        .map(|name| quoted(name))
        .collect::<Vec<_>>()
        .join(", ")
}

fn named(names: &[String], wanted: &str) -> Result<String> {
    let by_name = names.iter().find(|name| name.eq_ignore_ascii_case(wanted));
    let by_number = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    by_name.or_else(by_number).cloned().ok_or_else(|| {
        invalid(format!(
            "there is no sheet {}; the sheets are {}",
            quoted(wanted),
            listed(names)
        ))
    })
}

fn sheets_with_data(workbook: &mut Workbook) -> Result<Vec<String>> {
    let mut visible = Vec::new();
    let mut hidden = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        let mut cells = match workbook.worksheet_cells_reader(&sheet.name) {
            Err(XlsxError::NotAWorksheet(_)) => continue,
            cells => cells.map_err(not_a_workbook)?,
        };
        while let Some(cell) = next_cell(|| cells.next_cell())? {
            let mut text = String::new();
            write_value(cell.get_value(), &mut text);
            if !text.trim().is_empty() {
                let list = if sheet.visible == SheetVisible::Visible {
                    &mut visible
                } else {
                    &mut hidden
                };
                list.push(sheet.name);
                break;
            }
        }
    }
    Ok(if visible.is_empty() { hidden } else { visible })
}

fn only_sheet(workbook: &mut Workbook, spelling: Spelling) -> Result<String> {
    let mut names = sheets_with_data(workbook)?;
    if names.len() > 1 {
        names.retain(|name| !is_of_rules(name));
    }
    match &names[..] {
        [] => Err(invalid("the workbook is empty")),
        [only] => Ok(only.clone()),
        _ => {
            let cause = format!(
                "several sheets have data ({}): choose one with {sheet_option}",
                listed(&names),
                sheet_option = spelling.name("sheet")
            );
            Err(invalid(cause).of_kind(ErrorKind::Ambiguous))
        }
    }
}

/// The cells that are not empty.
#[derive(Default)]
struct Cells {
    text: String,
    /// Each with its range in `text`.
    cells: Vec<(Position, Range<u32>, Kind)>,
}

impl Cells {
    /// Cell by cell, since a sheet's stated dimensions can be anything.
    fn read(workbook: &mut Workbook, name: &str) -> Result<Self> {
        let mut reader = workbook
            .worksheet_cells_reader(name)
            .map_err(not_a_workbook)?;
        let mut all = Self::default();
        while let Some(cell) = next_cell(|| reader.next_cell())? {
            let start = all.text.len();
            let kind = write_value(cell.get_value(), &mut all.text);
            if all.text.len() > start {
                all.add(cell.get_position(), start, kind)?;
            }
        }
        Ok(all)
    }

    /// Adds the cell whose text is all from `start` on.
    fn add(&mut self, at: Position, start: usize, kind: Kind) -> Result<()> {
        if self.cells.len() >= MAX_CELLS || self.text.len() as u64 > MAX_BYTES {
            return Err(too_many_cells());
        }
        self.cells
            .push((at, start as u32..self.text.len() as u32, kind));
        Ok(())
    }

    fn into_table(mut self, marks: &Marks) -> Result<Table> {
        self.apply_formats(marks);
        for (at, text) in &marks.error_values {
            self.text.push_str(text);
            self.add(*at, self.text.len() - text.len(), Kind::ErrorValue)?;
        }
        for &at in &marks.uncomputed {
            self.text.push('=');
            self.add(at, self.text.len() - 1, Kind::Uncomputed)?;
        }
        self.cells.sort_by_key(|cell| cell.0);
        self.spread_merged(&marks.merged)?;

        let mut table = Table::new(Separator::Workbook);
        let mut row = Vec::new();
        for cells in self.cells.chunk_by(|a, b| a.0.0 == b.0.0) {
            row.clear();
            for ((_, column), range, kind) in cells.iter().filter(|cell| cell.0.1 < MAX_COLUMNS) {
                row.resize(*column as usize, Cell::from(""));
                row.push(Cell {
                    text: &self.text[range.start as usize..range.end as usize],
                    kind: *kind,
                });
            }
            table.push(cells[0].0.0 as usize + 1, row.iter().copied())?;
        }
        Ok(table)
    }

    /// Tells the numbers that are shown as percentages or as dates from the others.
    fn apply_formats(&mut self, marks: &Marks) {
        for (at, range, kind) in self.cells.iter_mut().filter(|cell| cell.2 == Kind::Number) {
            if marks.percentages.binary_search(at).is_ok() {
                *kind = Kind::Percentage;
            } else if marks.dates.binary_search(at).is_ok() {
                let days = self.text[range.start as usize..range.end as usize]
                    .parse()
                    .unwrap_or(0.0);
                let start = self.text.len();
                self.text += &dates::of_serial(days, marks.counts_from_1904);
                *range = start as u32..self.text.len() as u32;
                *kind = Kind::Date;
            }
        }
    }

    /// Gives a merged range's value to all its cells. A title that is merged across the table stays
    /// one cell.
    fn spread_merged(&mut self, merged: &[(Position, Position)]) -> Result<()> {
        let stated = self.cells.len();
        let last_row = self.cells.last().map_or(0, |cell| cell.0.0);
        for &(first, last) in merged {
            let cells = &self.cells[..stated];
            let Ok(at) = cells.binary_search_by_key(&first, |cell| cell.0) else {
                continue;
            };
            let is_in_row = |other: usize| cells.get(other).is_some_and(|cell| cell.0.0 == first.0);
            let is_title = !is_in_row(at + 1) && !is_in_row(at.wrapping_sub(1));
            let last_column = if is_title {
                first.1
            } else {
                last.1.min(MAX_COLUMNS)
            };
            let (_, range, kind) = cells[at].clone();
            for row in first.0..=last.0.min(last_row) {
                for column in first.1..=last_column {
                    if self.cells.len() >= MAX_CELLS {
                        return Err(too_many_cells());
                    }
                    self.cells.push(((row, column), range.clone(), kind));
                }
            }
        }

        // Of two cells at one place the later one counts, so a range hides what lies under it.
        self.cells.sort_by_key(|cell| cell.0);
        Ok(())
    }
}

/// Appends the value's text, and returns its type.
fn write_value(value: &DataRef, text: &mut String) -> Kind {
    let kind = match value {
        DataRef::Int(_) | DataRef::Float(_) => Kind::Number,
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => Kind::Date,
        DataRef::Error(_) => Kind::ErrorValue,
        _ => Kind::Text,
    };
    match value {
        DataRef::SharedString(own) => text.push_str(own),
        DataRef::String(own) => text.push_str(own),
        DataRef::DateTime(moment) => text.push_str(&dates::text(*moment)),
        // Excel shows 15 digits; the rest is the noise of binary fractions.
        DataRef::Float(number) if number.fract() != 0.0 => {
            let rounded: f64 = format!("{number:.14e}").parse().unwrap_or(*number);
            let _ = write!(text, "{rounded}");
        }
        other => {
            let _ = write!(text, "{}", calamine::Data::from(other.clone()));
        }
    }
    kind
}

/// Unpacks the workbook into nothing, since the sizes that an archive states need not be true.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(not_a_workbook)?;
    if archive.index_for_name("content.xml").is_some() {
        return Err(invalid(
            "this is an OpenDocument file, which robcol does not read: save it as xlsx or CSV",
        ));
    }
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
