//! A file that has been loaded, its sheets, and places in them for messages.

use std::fmt::{self, Display};

use robcol::formats::sheets::{Document, Knows, Sheet, quoted};
use robcol::formats::{FormatError, ReadOptions};

use super::headings::names_rules;
use super::is_called;
use crate::error::{Error, Result, wrong};
use crate::write::{GROUPS_SHEET, SUMMARY_SHEET};

/// A file's name and content.
#[derive(Clone, Debug)]
pub struct File {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
}

/// A file, and perhaps one of its sheets.
#[derive(Clone)]
pub(super) struct Place(String);

/// The sheets of the file that has the people.
pub(super) struct Sheets {
    pub(super) main: Sheet,
    pub(super) of_rules: Vec<Sheet>,
}

impl File {
    /// The name is for messages. It also hints at what the file holds, as `wishes.csv` does.
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        Self {
            name: name.into(),
            bytes,
        }
    }

    pub(super) fn has_content_of(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }

    /// Its name without any folder or extension.
    pub(super) fn stem(&self) -> &str {
        let name = self.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let name = name.strip_suffix(".gz").unwrap_or(name);
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    pub(super) fn whole(&self) -> Place {
        Place(self.name.clone())
    }

    pub(super) fn place(&self, sheet: &Sheet) -> Place {
        match &sheet.name {
            Some(name) => Place(format!("{}, sheet {}", self.name, quoted(name))),
            None => self.whole(),
        }
    }

    /// Lines without separators are split at their spaces, unless `lines_are_whole`.
    pub(super) fn document(&self, lines_are_whole: bool, knows: Knows) -> Result<Document> {
        Document::read(&self.bytes, lines_are_whole, knows)
            .map_err(|error| self.whole().with(&error))
    }

    /// Its tables. Without separators, numbers stand in columns, and anything else is a name on each line.
    pub(super) fn sheets(&self, knows: Knows) -> Result<Document> {
        let document = self.document(false, knows)?;
        let Document::Sheets(sheets) = &document else {
            return Ok(document);
        };

        let has_numbers = |sheet: &Sheet| {
            let lines = sheet.lines();
            let last = lines.last();
            last.is_some_and(|line| line.filled_columns().any(|column| line.has_number(column)))
        };
        match &sheets[..] {
            [only] if only.name.is_none() && !has_numbers(only) => self.document(true, knows),
            _ => Ok(document),
        }
    }

    pub(super) fn sheets_of_people(
        &self,
        options: &ReadOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Sheets> {
        let Document::Sheets(sheets) = self.sheets(&|_| false)? else {
            return Err(self
                .whole()
                .error("expected a table with a row for each person, or distances, and not JSON"));
        };
        let has_rules = |sheet: &Sheet| sheet.name.as_deref().is_some_and(names_rules);
        let (mut of_rules, mut others): (Vec<_>, Vec<_>) = sheets.into_iter().partition(has_rules);
        if others.is_empty() {
            others.push(of_rules.remove(0));
        }

        if let Some(wanted) = &options.sheet {
            let main = Sheet::of_workbook(&self.bytes, wanted)
                .map_err(|error| self.whole().with(&error))?;
            of_rules.retain(|sheet| sheet.name != main.name);
            return Ok(Sheets { main, of_rules });
        }

        let is_our_own = is_our_workbook(&others);
        let main = others.remove(0);
        if !others.is_empty() && !is_our_own {
            let option = options.spelling.of("sheet", None);
            warnings.push(format!(
                "{}: this is the sheet that is read; {option} chooses another",
                self.place(&main)
            ));
        }
        Ok(Sheets { main, of_rules })
    }
}

/// Whether these are the sheets that we write. The first then has all that the others do.
pub(super) fn is_our_workbook(sheets: &[Sheet]) -> bool {
    let has = |name: &str| {
        sheets
            .iter()
            .skip(1)
            .any(|sheet| is_called(sheet, &name.to_lowercase()))
    };
    has(GROUPS_SHEET) && has(SUMMARY_SHEET)
}

impl Place {
    pub(super) fn on_line(&self, line: usize) -> Self {
        Self(format!("{self}, line {line}"))
    }

    pub(super) fn error(&self, cause: impl Display) -> Error {
        wrong(format!("{self}: {cause}"))
    }

    /// A reader's error, which may know its line.
    pub(super) fn with(&self, error: &FormatError) -> Error {
        match error.place {
            Some(_) => wrong(format!("{self}, {error}")),
            None => self.error(error),
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
