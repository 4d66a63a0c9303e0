//! A file that has been loaded, and its sheets.

use std::fmt::Display;

use robcol::formats::FormatError;
use robcol::formats::sheets::{Document, Knows, Sheet};

use crate::error::{Error, Result, wrong};
use crate::rules::Place;

/// A file's name and content.
#[derive(Clone, Debug)]
pub struct File {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
}

impl File {
    /// The name is for messages. It also hints at what the file holds, as `together.csv` does.
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        Self {
            name: name.into(),
            bytes,
        }
    }

    pub(super) fn has_content_of(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }

    /// Its name without any folder, before and after the last point. `.gz` does not count.
    pub(super) fn stem_and_extension(&self) -> (&str, String) {
        let name = self.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let name = name.strip_suffix(".gz").unwrap_or(name);
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        (stem, extension.to_lowercase())
    }

    pub(super) fn place(&self, sheet: Option<&Sheet>) -> Place {
        Place {
            file: self.name.clone(),
            sheet: sheet.and_then(|sheet| sheet.name.clone()),
            row: None,
        }
    }

    pub(super) fn document(&self, lines_are_whole: bool, knows: Knows) -> Result<Document> {
        Document::read(&self.bytes, lines_are_whole, knows)
            .map_err(|error| self.place(None).with(&error))
    }

    /// Its tables, where JSON stands for one of rules.
    pub(super) fn sheets_of_rules(&self, knows: Knows) -> Result<Vec<Sheet>> {
        match self.document(true, knows)? {
            Document::Sheets(sheets) => Ok(sheets),
            Document::Json(text) => {
                let sheet =
                    Sheet::of_json_rules(&text).map_err(|error| self.place(None).with(&error))?;
                Ok(vec![sheet])
            }
        }
    }
}

impl Place {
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
