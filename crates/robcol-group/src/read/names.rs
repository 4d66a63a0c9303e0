//! What the people are called, and finding one by what another file calls them.

use std::collections::{HashMap, HashSet};

use robcol::formats::sheets::{Naming, loosened, quoted};
use robcol_office::Cell;

use super::table::Table;
use crate::columns::{Column, Role};

pub(super) struct Names {
    /// They all differ.
    all: Vec<String>,
    /// By those, and then by each other thing that tells people apart.
    namings: Vec<Naming>,
    /// The names that several share, each with one of those people.
    shared: HashMap<String, usize>,
    /// No column names the rows.
    pub(super) are_by_position: bool,
}

impl Names {
    /// Where a name is there twice, each of its people also gets an identifier or a line's number.
    pub(super) fn of_table(
        table: &Table,
        columns: &[Column],
        row_names: &[String],
        doubts: &mut Vec<String>,
    ) -> Self {
        let count = table.rows.len();
        let of_role = |is_wanted: fn(&Role) -> bool| -> Vec<Vec<String>> {
            let wanted = columns.iter().filter(|column| is_wanted(&column.role));
            wanted
                .map(|column| column.cells.iter().map(text_of).collect())
                .collect()
        };
        let parts = of_role(|role| matches!(role, Role::Name));
        let identifiers = of_role(|role| matches!(role, Role::Identifier));
        let by_position: Vec<_> = if row_names.len() == count {
            row_names.to_vec()
        } else {
            (1..=count).map(|number| number.to_string()).collect()
        };

        let given = if parts.is_empty() {
            by_position.clone()
        } else {
            joined(&parts, " ")
        };
        let telling = identifiers
            .iter()
            .find(|own| HashSet::<&String>::from_iter(*own).len() == count);
        let suffix = |row: usize| match telling {
            Some(identifier) => identifier[row].clone(),
            None => format!("line {}", table.rows[row].number()),
        };
        let first_words = given
            .iter()
            .map(|name| first_word(name).to_owned())
            .collect();
        let mut names = Self::distinct(given, suffix);
        names.are_by_position = parts.is_empty();
        if let Some(&person) = names.shared.values().min() {
            let example = quoted(&names.all[person]);
            doubts.push(format!(
                "some rows have the same name, and are told apart as in {example}"
            ));
        }

        // People write a name in either order, and often only a part of it.
        let reversed: Vec<_> = parts.iter().rev().cloned().collect();
        let mut others = identifiers;
        if parts.len() > 1 {
            others.extend([
                joined(&reversed, " "),
                joined(&reversed, ", "),
                joined(&parts, ", "),
            ]);
            others.extend(parts);
        }
        others.push(first_words);
        if !row_names.is_empty() {
            others.push(by_position);
        }
        names.namings.extend(others.into_iter().map(unambiguous));
        names
    }

    pub(super) fn of_list(names: Vec<String>) -> Self {
        Self::distinct(names, |row| format!("row {}", row + 1))
    }

    fn distinct(mut all: Vec<String>, suffix: impl Fn(usize) -> String) -> Self {
        let mut counts = HashMap::<String, usize>::new();
        for name in &all {
            *counts.entry(name.clone()).or_default() += 1;
        }

        let mut shared = HashMap::new();
        for (row, name) in all.iter_mut().enumerate() {
            if name.is_empty() {
                *name = suffix(row);
            } else if counts[name] > 1 {
                shared.entry(loosened(name).into_owned()).or_insert(row);
                *name = format!("{name} ({})", suffix(row));
            }
        }

        Self {
            namings: vec![Naming::new(all.iter().cloned())],
            all,
            shared,
            are_by_position: false,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    pub(super) fn into_all(self) -> Vec<String> {
        self.all
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        if name.is_empty() {
            return None;
        }
        self.namings.iter().find_map(|naming| naming.position(name))
    }

    /// The people in a cell, which may have a list. The error says why one is not found.
    pub(super) fn people(&self, cell: &str) -> Result<Vec<usize>, String> {
        if let Some(person) = self.position(cell) {
            return Ok(vec![person]);
        }
        split_list(cell)
            .map(|name| self.position(name).ok_or_else(|| self.why_unknown(name)))
            .collect()
    }

    fn why_unknown(&self, name: &str) -> String {
        match self.shared.get(&*loosened(name)) {
            Some(&person) => format!(
                "several are called {}: say which, as in {}",
                quoted(name),
                quoted(&self.all[person])
            ),
            None => format!(
                "{} is not in the table{}",
                quoted(name),
                self.namings[0].hint(name)
            ),
        }
    }
}

/// The names in a cell that has several.
pub(super) fn split_list(cell: &str) -> impl Iterator<Item = &str> {
    // A name may have a comma of its own.
    let separator = [';', '\n', '|'].into_iter().find(|&own| cell.contains(own));
    let names = cell.split(separator.unwrap_or(',')).map(str::trim);
    names.filter(|name| !name.is_empty())
}

/// Such as `Ada` of `Ada Ash`.
pub(super) fn first_word(name: &str) -> &str {
    name.split_whitespace().next().unwrap_or_default()
}

/// As it was typed.
pub(super) fn text_of(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => text.to_string(),
        other => other.plain().into_owned(),
    }
}

/// Each row's parts as one name.
fn joined(parts: &[Vec<String>], between: &str) -> Vec<String> {
    let name = |row: usize| {
        let filled = parts
            .iter()
            .map(|own| own[row].as_str())
            .filter(|part| !part.is_empty());
        Vec::from_iter(filled).join(between)
    };
    (0..parts[0].len()).map(name).collect()
}

/// A value that several have finds none of them.
fn unambiguous(values: Vec<String>) -> Naming {
    let mut counts = HashMap::<String, usize>::new();
    for value in &values {
        *counts.entry(loosened(value).into_owned()).or_default() += 1;
    }
    let kept = |value: String| {
        if counts[&*loosened(&value)] == 1 {
            value
        } else {
            String::new()
        }
    };
    Naming::new(values.into_iter().map(kept))
}
