//! Tables of typed cells, and their CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use chrono::NaiveDate;
use robcol_formats::sheets::RowWriter;
use robcol_formats::spreadsheet_text;

/// Rows under headings. Each row has a cell for each heading.
pub struct Table<'a> {
    /// That of its sheet.
    pub name: String,
    /// One for each column.
    pub headings: Vec<String>,
    /// The cells.
    pub rows: Vec<Vec<Cell<'a>>>,
}

/// A value, with the type that a spreadsheet is to give it.
#[derive(Clone, PartialEq)]
pub enum Cell<'a> {
    /// Nothing.
    Empty,
    /// It is never taken for a formula.
    Text(Cow<'a, str>),
    /// A whole number.
    Count(u64),
    /// A number, and how CSV spells it.
    Number(f64, Cow<'a, str>),
    /// A share, where 1 is 100%, and how CSV spells it.
    Percentage(f64, Cow<'a, str>),
    /// A day.
    Date(NaiveDate),
    /// The minutes from midnight.
    Time(u32),
}

impl<'a> Cell<'a> {
    /// Text, unless it is empty.
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        let text = text.into();
        if text.is_empty() {
            Self::Empty
        } else {
            Self::Text(text)
        }
    }

    /// As CSV has it.
    pub fn plain(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::Text(text) => spreadsheet_text(text),
            Self::Count(count) => count.to_string().into(),
            Self::Number(_, spelled) | Self::Percentage(_, spelled) => spelled.as_ref().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Time(minutes) => format!("{:02}:{:02}", minutes / 60 % 24, minutes % 60).into(),
        }
    }
}

impl Table<'_> {
    /// Writes it as spreadsheets expect CSV.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = RowWriter::new(out)?;
        let headings = self.headings.iter().map(|heading| match heading.as_str() {
            "" => "".into(),
            heading => spreadsheet_text(heading),
        });
        out.row(headings)?;
        for row in &self.rows {
            out.row(row.iter().map(Cell::plain))?;
        }
        out.finish()
    }
}
