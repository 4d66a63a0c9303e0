//! How messages name the options that would mend a problem.
//!
//! The library cannot know what its caller's users type: a flag, a keyword or a field. So every
//! message that names an option asks the caller's [`Spelling`] for the words.

use std::fmt::Display;

use robcol_core::words::listed;

use crate::{Column, Format, Role};

/// An option that a message names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advice<'a> {
    /// `from`, `colors`, `column`, `exact_names` and so on.
    pub option: &'a str,
    /// The value to give it, if the message has one. For `column` it is `role=heading`.
    pub value: Option<&'a str>,
}

/// Writes options, which are to be given together, as the caller's users would give them. The
/// default names the fields of [`crate::ReadOptions`].
#[derive(Clone, Copy, Debug)]
pub struct Spelling(pub fn(&[Advice]) -> String);

impl Default for Spelling {
    fn default() -> Self {
        Self(as_fields)
    }
}

fn as_fields(all: &[Advice]) -> String {
    let field = |advice: &Advice| {
        let name = match advice.option {
            "from" => "format",
            "column" => "columns",
            "where" => "filters",
            "coloring_sheet" => "sheet",
            other => other,
        };
        advice
            .value
            .map_or_else(|| name.into(), |value| format!("{name}: {value}"))
    };
    format!("`{}`", all.iter().map(field).collect::<Vec<_>>().join(", "))
}

impl Spelling {
    /// One option, with or without a value.
    pub fn of(self, option: &str, value: Option<&str>) -> String {
        (self.0)(&[Advice { option, value }])
    }

    pub(crate) fn name(self, option: &str) -> String {
        self.of(option, None)
    }

    pub(crate) fn with(self, option: &str, value: impl Display) -> String {
        self.of(option, Some(&value.to_string()))
    }

    /// The option with each of the values, as in `A, B or C`.
    pub(crate) fn one_of<'a>(self, option: &str, values: impl Iterator<Item = &'a str>) -> String {
        listed(values.map(|value| self.with(option, value)), "or")
    }

    /// A format and columns, which are to be given together.
    pub(crate) fn reading(self, format: Option<Format>, columns: &[Column]) -> String {
        let values: Vec<_> = columns
            .iter()
            .map(|column| format!("{}={}", column.role.name(), column.heading))
            .collect();
        let format = format.map(|format| Advice {
            option: "from",
            value: Some(format.name()),
        });
        let columns = values.iter().map(|value| Advice {
            option: "column",
            value: Some(value),
        });
        (self.0)(&format.into_iter().chain(columns).collect::<Vec<_>>())
    }

    /// Columns by their roles and headings, which are to be given together.
    pub(crate) fn columns(self, columns: &[(Role, &str)]) -> String {
        let columns: Vec<_> = columns
            .iter()
            .map(|&(role, heading)| Column::new(role, heading))
            .collect();
        self.reading(None, &columns)
    }
}
