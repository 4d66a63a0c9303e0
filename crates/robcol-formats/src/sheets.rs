//! Tables as they stand in a file, for our crates that have tables of their own to read.

pub use crate::delimited::Knows;
pub use crate::error::quoted;
use crate::error::{Result, invalid};
pub use crate::naming::Naming;
use crate::numbers::{Numbers, is_number};
pub use crate::read::Enrolments;
use crate::read::drop_footer;
use crate::read::is_competition_file;
pub use crate::table::RowWriter;
use crate::table::{Kind, Row, Separator, Table};
pub use crate::text::{letters, loosened};
use crate::{MAX_BYTES, ReadOptions, Spelling, StatedRules, decode, filter, read_bytes, workbook};

/// What a file holds.
pub enum Document {
    /// A workbook's visible sheets that have cells, or the one table of a text.
    Sheets(Vec<Sheet>),
    Json(String),
}

pub struct Sheet {
    /// A table in a text has none.
    pub name: Option<String>,
    pub warnings: Vec<String>,
    table: Table,
    /// The text of a file from the 2007 competition, which is no table.
    competition: Option<String>,
}

/// A row that is not empty.
#[derive(Clone, Copy)]
pub struct Line<'a>(Row<'a>);

/// A cell's number.
#[derive(Clone, Copy)]
pub struct Number {
    pub value: f64,
    /// It is shown as one. The value is then 0.25 for 25%.
    pub is_percentage: bool,
}

impl Document {
    /// A table without separators has a name on each line if `lines_are_whole`. Otherwise it is
    /// split at its spaces. What the caller `knows` helps to find the separator.
    pub fn read(file: &[u8], lines_are_whole: bool, knows: Knows) -> Result<Self> {
        let bytes = read_bytes(file, MAX_BYTES)?;
        if workbook::is_workbook(&bytes) {
            let names = workbook::Sheet::names(&bytes)?;
            if names.is_empty() {
                return Err(invalid("the workbook is empty"));
            }
            let sheets = names.iter().map(|name| Sheet::of_workbook(&bytes, name));
            return Ok(Self::Sheets(sheets.collect::<Result<_>>()?));
        }

        let mut warnings = Vec::new();
        let text = decode(bytes, &mut warnings)?;
        if text.trim().is_empty() {
            return Err(invalid("the file is empty"));
        }
        if text.trim_start().starts_with('{') {
            return Ok(Self::Json(text));
        }

        let mut sheet = Sheet::of_text(text, lines_are_whole, knows)?;
        sheet.warnings = warnings;
        Ok(Self::Sheets(vec![sheet]))
    }
}

impl Sheet {
    /// The sheet with this name or number, also if it is hidden.
    pub fn of_workbook(bytes: &[u8], wanted: &str) -> Result<Self> {
        let mut warnings = Vec::new();
        let sheet = workbook::Sheet::read(bytes, Some(wanted), Spelling::default(), &mut warnings)?;
        Ok(Self {
            name: Some(sheet.name),
            warnings,
            ..Self::of_table(sheet.table)
        })
    }

    /// Rules in JSON, as the rows of a table of rules.
    pub fn of_json_rules(text: &str) -> Result<Self> {
        let mut table = Table::new(Separator::Workbook);
        for (line, cells) in StatedRules::read(text.as_bytes())?.rows() {
            table.push(line, cells.iter().map(String::as_str))?;
        }
        Ok(Self::of_table(table))
    }

    fn of_text(text: String, lines_are_whole: bool, knows: Knows) -> Result<Self> {
        if is_competition_file(text.trim_start()) {
            return Ok(Self {
                competition: Some(text),
                ..Self::of_table(Table::default())
            });
        }

        let mut table = Table::from_text_knowing(&text, knows)?;
        if lines_are_whole && table.separator == Separator::Spaces {
            table = Table::new(Separator::Workbook);
            for (line, number) in text.lines().zip(1..) {
                table.push(number, [line.trim().trim_matches('"')].into_iter())?;
            }
        }
        Ok(Self::of_table(table))
    }

    fn of_table(table: Table) -> Self {
        Self {
            name: None,
            warnings: Vec::new(),
            table,
            competition: None,
        }
    }

    pub fn lines(&self) -> Vec<Line<'_>> {
        self.table.rows().into_iter().map(Line).collect()
    }

    /// Keeps only the rows that the options' filters let through.
    pub fn filter(&mut self, options: &ReadOptions) -> Result<()> {
        let table = std::mem::take(&mut self.table);
        let filtered = filter::apply(
            table,
            &options.filters,
            options.spelling,
            |_| 0,
            &mut self.warnings,
        )?;
        self.table = filtered.table;

        match options
            .filters
            .iter()
            .find(|own| !filtered.applied.contains(own))
        {
            Some(missed) => Err(invalid(format!(
                "{} names the column {}, and there is none",
                options.spelling.name("where"),
                quoted(&missed.heading)
            ))),
            None => Ok(()),
        }
    }

    /// Reads it as `solve` reads enrolments. `extension` is that of its file.
    pub fn enrolments(&self, extension: &str, options: &ReadOptions) -> Result<Enrolments> {
        let mut enrolments = match &self.competition {
            Some(text) => Enrolments::of_competition_file(text, options)?,
            None => Enrolments::of_table(self.table.clone(), extension, options)?,
        };
        enrolments.reading.sheet.clone_from(&self.name);
        Ok(enrolments)
    }
}

impl<'a> Line<'a> {
    /// Its line in a text, or its number in a sheet.
    pub fn number(self) -> usize {
        self.0.line()
    }

    /// The columns up to its last cell that is not empty.
    pub fn width(self) -> usize {
        self.0.width()
    }

    /// A cell to look at. A date is such as `2031-06-01 09:00`.
    pub fn text(self, column: usize) -> &'a str {
        crate::table::restored(self.0.text(column))
    }

    /// A cell to use. One whose formula has failed is an error.
    pub fn value(self, column: usize) -> Result<&'a str> {
        self.0.label(column)
    }

    /// Whether the cell is a number, with either decimal mark.
    pub fn has_number(self, column: usize) -> bool {
        let text = self.text(column);
        self.0.cell(column).kind != Kind::Date
            && text.contains(|c: char| c.is_ascii_digit())
            && is_number(text)
            && !crate::text::is_date(text)
    }

    /// The columns of its cells that are not empty.
    pub fn filled_columns(self) -> impl Iterator<Item = usize> + Clone {
        self.0.filled_columns()
    }
}

/// Takes a row of totals or a note off the end, with a warning.
pub fn without_footer<'a>(
    lines: &[Line<'a>],
    has_header: bool,
    warnings: &mut Vec<String>,
) -> Vec<Line<'a>> {
    let mut rows = lines.iter().map(|line| line.0).collect();
    drop_footer(&mut rows, has_header, warnings);
    rows.into_iter().map(Line).collect()
}

/// The column's number in each line that [has one](Line::has_number). Its decimal mark is the one that
/// the column shows, or else the table.
pub fn numbers(
    lines: &[Line],
    column: usize,
    options: &ReadOptions,
) -> Result<Vec<Option<Number>>> {
    let own = lines.iter().map(|line| line.0.cell(column));
    let all = lines.iter().flat_map(|line| line.0.cells());
    let has_marks = own.clone().any(|cell| cell.text.contains(['.', ',']));
    let numbers = if has_marks {
        Numbers::of(options, own.chain(all))
    } else {
        Numbers::plain(options)
    };

    let number = |line: &Line| {
        if !line.has_number(column) {
            return Ok(None);
        }
        let cell = line.0.cell(column);
        let cell = crate::table::Cell {
            text: line.text(column),
            ..cell
        };
        let value = match numbers.negative(cell) {
            Some(negative) => negative,
            None => numbers
                .parse(cell, || "a cell".into())
                .map_err(|error| line.0.locate(error))?,
        };
        Ok(Some(Number {
            value: value.to_f64(),
            is_percentage: cell.kind == Kind::Percentage || cell.text.ends_with('%'),
        }))
    };
    lines.iter().map(number).collect()
}
