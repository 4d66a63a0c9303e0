//! What each column of the table is used for: by the options, its heading and its values.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use chrono::{Datelike, NaiveDate};
use robcol::formats::sheets::{loosened, numbers, quoted};
use robcol::formats::{self, ReadOptions};
use robcol_office::Cell;

use super::Sources;
use super::headings::{Hint, hint};
use super::names::{first_word, split_list};
use super::table::{Table, is_missing};
use crate::columns::{Column, Role, Trait, Values};
use crate::error::{Result, wrong};
use crate::write::is_our_heading;

/// Under a heading such as `ID`, values identify the rows if this share of them differ.
const MOSTLY_DISTINCT: f64 = 0.6;
/// Under any other, text does so from this share on, and from this many values.
const NEARLY_ALL_DISTINCT: f64 = 0.9;
const FEWEST_DISTINCT: usize = 3;
/// Text among this share of numbers is likely a slip, if the numbers have this many values.
const MOSTLY_NUMBERS: f64 = 0.8;
const FEWEST_MEASURED: usize = 5;
/// A first column of whole numbers that all differ identifies the rows from this many digits on.
const LONG_NUMBER_DIGITS: usize = 5;
/// A spreadsheet keeps no more digits of a number.
const MOST_DIGITS: usize = 15;
/// Weights stay in a range whose squares are far from overflow.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-9..=1e9;

/// What the options ask of one column.
#[derive(Clone, Copy, Default)]
struct Choice {
    is_name: bool,
    /// It is named as a trait.
    weight: Option<f64>,
    is_category: bool,
}

/// One column's values.
struct Survey<'a> {
    table: &'a Table<'a>,
    column: usize,
    hint: Option<Hint>,
    cells: Vec<Cell<'static>>,
    /// Each number, or each date as its days.
    numbers: Vec<Option<f64>>,
    are_dates: bool,
    filled: usize,
    distinct: usize,
}

/// The columns that have a heading or a value.
pub(super) fn columns(
    table: &Table,
    sources: &Sources,
    doubts: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let options = &sources.options;
    let choices = choices(table, sources)?;
    let mut surveys = Vec::new();
    for (column, choice) in choices.iter().enumerate() {
        surveys.push(Survey::new(table, column, *choice, options)?);
    }

    let names = name_columns(&surveys, &choices, options);
    let named = |&column: &usize| {
        table
            .texts(column)
            .flat_map(|name| [name, first_word(name)])
            .map(String::from)
    };
    let all_names: HashSet<_> = names
        .iter()
        .flat_map(named)
        .chain(full_names(table, &names))
        .map(|name| loosened(&name).into_owned())
        .collect();

    let mut columns = Vec::new();
    for (survey, choice) in surveys.into_iter().zip(choices) {
        let is_name = names.contains(&survey.column);
        let role = match choice.weight {
            Some(weight) if is_name && weight > 0.0 => return Err(survey.refusal_as_trait(options)),
            _ if is_name => Role::Name,
            Some(0.0) => Role::Unused("it has the weight 0"),
            Some(weight) => survey.as_trait(weight, choice, options)?,
            None if !choice.is_category
                && let Some(role) = survey.other_role(&all_names) =>
            {
                role
            }
            None if !sources.used.is_empty() => Role::Unused("it is not chosen"),
            None => survey.as_trait(1.0, choice, options)?,
        };
        if matches!(role, Role::Trait(_))
            && survey.hint == Some(Hint::Grouping)
            && choice.weight.is_none()
        {
            let title = quoted(&table.title(survey.column));
            let option = options.spelling.of("avoid", None);
            doubts.push(format!(
                "{title} is taken for a trait, and so is mixed; for earlier groups, use {option}"
            ));
        }

        if survey.filled > 0 || !table.headings[survey.column].is_empty() {
            columns.push(Column {
                heading: table.headings[survey.column].clone(),
                title: table.title(survey.column),
                cells: survey.cells,
                role,
            });
        }
    }
    Ok(columns)
}

fn choices(table: &Table, sources: &Sources) -> Result<Vec<Choice>> {
    let mut choices = vec![Choice::default(); table.headings.len()];
    for heading in &sources.categories {
        choices[table.column(heading)?].is_category = true;
    }
    for stated in sources.used.iter().chain(&sources.weights) {
        let (column, weight) = weighted_column(table, stated)?;
        choices[column].weight = Some(weight);
    }

    let stated = sources.options.columns.iter();
    for column in stated.filter(|own| own.role == formats::Role::Name && own.heading != "none") {
        if let Some(whole) = table.find(&column.heading) {
            choices[whole].is_name = true;
            continue;
        }
        for heading in column.heading.split('+') {
            choices[table.column(heading.trim())?].is_name = true;
        }
    }
    Ok(choices)
}

/// Reads `HEADING` or `HEADING=WEIGHT`.
fn weighted_column(table: &Table, stated: &str) -> Result<(usize, f64)> {
    // A heading may have an equals sign of its own.
    if let Some(column) = table.find(stated) {
        return Ok((column, 1.0));
    }
    let Some((heading, weight)) = stated.rsplit_once('=') else {
        return Ok((table.column(stated)?, 1.0));
    };

    let column = table.column(heading.trim())?;
    match weight.trim().parse() {
        Ok(weight) if weight == 0.0 || WEIGHTS.contains(&weight) => Ok((column, weight)),
        _ => Err(wrong(format!(
            "the weight of {} is {}, but must be 0, or a number from 1e-9 to 1e9",
            quoted(heading),
            quoted(weight)
        ))),
    }
}

/// The columns that name the rows, which may be none.
fn name_columns(surveys: &[Survey], choices: &[Choice], options: &ReadOptions) -> Vec<usize> {
    if options
        .columns
        .iter()
        .any(|own| own.role == formats::Role::Name)
    {
        return (0..choices.len())
            .filter(|&at| choices[at].is_name)
            .collect();
    }

    let hinted = |hint: Hint| {
        surveys
            .iter()
            .position(|own| own.hint == Some(hint) && own.filled > 0)
    };
    let parts = [
        hinted(Hint::FirstName),
        hinted(Hint::LastName).or(hinted(Hint::FullName)),
    ];
    if parts.iter().any(Option::is_some) {
        return parts.into_iter().flatten().collect();
    }

    // Text is a better name than a number is.
    let is_open =
        |own: &&Survey| choices[own.column].weight.is_none() && !choices[own.column].is_category;
    let can_name = |own: &&Survey| {
        own.identifies() && own.filled == own.cells.len() && own.hint != Some(Hint::Remark)
    };
    let identifiers = surveys.iter().filter(is_open).filter(can_name);
    let best = identifiers.min_by_key(|own| {
        (
            own.hint != Some(Hint::Subject) || own.is_numeric(),
            own.is_counter(),
        )
    });
    best.map(|own| own.column).into_iter().collect()
}

fn full_names<'a>(table: &'a Table, columns: &'a [usize]) -> impl Iterator<Item = String> + 'a {
    let parts = move |row: usize| {
        columns
            .iter()
            .map(move |&column| table.rows[row].text(column))
    };
    (0..table.rows.len()).map(move |row| Vec::from_iter(parts(row)).join(" "))
}

fn category_key(text: &str) -> Cow<'_, str> {
    loosened(text.trim_end_matches('.'))
}

impl<'a> Survey<'a> {
    fn new(
        table: &'a Table<'a>,
        column: usize,
        choice: Choice,
        options: &ReadOptions,
    ) -> Result<Self> {
        let texts = || table.texts(column).filter(|text| !is_missing(text));
        let distinct: HashSet<_> = texts().map(category_key).collect();
        let hint = if table.has_header {
            hint(&table.headings[column])
        } else {
            None
        };
        let mut survey = Self {
            table,
            column,
            hint,
            cells: table
                .texts(column)
                .map(|text| Cell::text(text.to_owned()))
                .collect(),
            numbers: vec![None; table.rows.len()],
            are_dates: false,
            filled: texts().count(),
            distinct: distinct.len(),
        };

        // A label need not be a number that we can read.
        let is_label =
            choice.is_category || choice.weight == Some(0.0) || hint == Some(Hint::Identifier);
        match numbers(&table.rows, column, options) {
            Ok(all) => survey.take_numbers(&all),
            Err(_) if is_label || !survey.is_mostly_numbers() => {}
            Err(error) => return Err(table.place.with(&error)),
        }
        if survey.numbers.iter().all(Option::is_none) {
            survey.take_dates();
        }
        Ok(survey)
    }

    fn take_numbers(&mut self, all: &[Option<robcol::formats::sheets::Number>]) {
        for (row, text) in self.table.texts(self.column).enumerate() {
            let Some(number) = all[row] else {
                continue;
            };
            self.numbers[row] = Some(number.value);

            // A spreadsheet would change 007, a telephone number, or one of many digits.
            let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
            let is_code = text.starts_with('+')
                || is_whole
                    && (text.len() > MOST_DIGITS || text.len() > 1 && text.starts_with('0'));
            if number.is_percentage {
                self.cells[row] = Cell::Percentage(number.value, text.to_owned().into());
            } else if !is_code {
                self.cells[row] = Cell::Number(number.value, text.to_owned().into());
            }
        }
    }

    fn take_dates(&mut self) {
        /// A workbook has no earlier or later ones.
        const YEARS: std::ops::RangeInclusive<i32> = 1900..=9999;
        for (row, text) in self.table.texts(self.column).enumerate() {
            let Ok((date, time)) = NaiveDate::parse_and_remainder(text, "%Y-%m-%d") else {
                continue;
            };
            if YEARS.contains(&date.year()) && (time.is_empty() || time.starts_with([' ', 'T'])) {
                self.numbers[row] = Some(date.num_days_from_ce().into());
                self.are_dates = true;
                if time.is_empty() {
                    self.cells[row] = Cell::Date(date);
                }
            }
        }
    }

    fn is_numeric(&self) -> bool {
        self.filled > 0 && self.numbers.iter().flatten().count() == self.filled
    }

    fn is_mostly_numbers(&self) -> bool {
        let rows = self.table.rows.iter().zip(&self.numbers);
        let count = rows
            .filter(|(row, number)| number.is_some() || row.has_number(self.column))
            .count();
        count as f64 >= MOSTLY_NUMBERS * self.filled as f64 && self.distinct > FEWEST_MEASURED
    }

    fn is_whole(&self) -> bool {
        self.is_numeric()
            && !self.are_dates
            && self
                .numbers
                .iter()
                .flatten()
                .all(|number| number.fract() == 0.0)
    }

    /// Whether it counts the rows, from 0 or 1.
    fn is_counter(&self) -> bool {
        let counts_from = |first: f64| {
            self.numbers
                .iter()
                .zip(0..)
                .all(|(&own, row)| own == Some(first + f64::from(row)))
        };
        counts_from(0.0) || counts_from(1.0)
    }

    /// Whether its values serve to tell the rows apart.
    fn identifies(&self) -> bool {
        let share = self.distinct as f64 / self.filled.max(1) as f64;
        let is_text = !self.is_numeric() && !self.is_mostly_numbers();
        let is_label = is_text || self.is_whole();
        let is_first = self.column == 0 && self.table.headings.len() > 1;
        let is_long = self
            .table
            .texts(self.column)
            .all(|text| text.len() >= LONG_NUMBER_DIGITS);

        match self.hint {
            Some(Hint::FullName | Hint::FirstName | Hint::LastName) => true,
            Some(Hint::Identifier) => share >= MOSTLY_DISTINCT,
            Some(Hint::Subject) => is_label && share >= MOSTLY_DISTINCT,
            Some(Hint::Number) => is_label && share >= NEARLY_ALL_DISTINCT,
            _ if is_text => {
                share >= NEARLY_ALL_DISTINCT && (self.filled >= FEWEST_DISTINCT || is_first)
            }
            _ => is_first && self.is_whole() && share == 1.0 && (self.is_counter() || is_long),
        }
    }

    /// Its role, if that is not to be a trait. `names` are the people's, loosened.
    fn other_role(&self, names: &HashSet<String>) -> Option<Role> {
        let cells = self
            .table
            .texts(self.column)
            .filter(|text| !is_missing(text));
        let names_people = |text: &&str| {
            let is_person = |name: &str| names.contains(&*loosened(name));
            is_person(text) || split_list(text).any(is_person)
        };

        // Many may have written that they have no wish.
        let with_people = cells.filter(names_people).count();
        let has_people = !self.is_numeric() && (with_people > 1 || 2 * with_people > self.filled);
        let heading = &self.table.headings[self.column];

        Some(match self.hint {
            _ if self.filled == 0 => Role::Unused("it is empty"),
            Some(Hint::Wishes) if has_people => Role::Wishes,
            Some(Hint::Apart) if has_people => Role::Apart,
            Some(Hint::Remark) => Role::Unused("it has remarks"),
            _ if is_our_heading(heading) && self.numbers_groups() => {
                Role::Unused("it has earlier groups")
            }
            None if self.identifies() && !self.is_numeric() => {
                Role::Unused("nearly all its values differ")
            }
            _ if self.identifies() => Role::Identifier,
            _ => return None,
        })
    }

    /// Whether it has the numbers from 1 to some k, as our own column of groups does.
    fn numbers_groups(&self) -> bool {
        let is_group = |number: &Option<f64>| {
            number.is_some_and(|own| (1.0..=self.distinct as f64).contains(&own))
        };
        self.is_whole() && self.numbers.iter().all(is_group)
    }

    fn as_trait(&self, weight: f64, choice: Choice, options: &ReadOptions) -> Result<Role> {
        let empty_cells = self.cells.len() - self.filled;
        let is_code =
            matches!(self.hint, Some(Hint::Identifier | Hint::Grouping)) && self.is_whole();
        let has_numbers = self.is_numeric() && !choice.is_category && !is_code;
        if self.distinct + usize::from(empty_cells > 0 && !has_numbers) < 2 {
            return Ok(Role::Unused("all its values are the same"));
        }

        let values = if has_numbers {
            Values::Numbers {
                all: self.numbers.clone(),
                are_dates: self.are_dates,
            }
        } else {
            self.check_text(choice, options)?;
            self.categories()
        };
        Ok(Role::Trait(Trait {
            values,
            weight,
            empty_cells,
        }))
    }

    /// Refuses a failed formula, and a few cells of text among numbers.
    fn check_text(&self, choice: Choice, options: &ReadOptions) -> Result<()> {
        let place = &self.table.place;
        let rows = self.table.rows.iter().zip(&self.numbers);
        let mut texts =
            rows.filter(|(row, number)| number.is_none() && !is_missing(row.text(self.column)));
        for (row, _) in texts.clone() {
            row.value(self.column).map_err(|error| place.with(&error))?;
        }

        let title = self.table.title(self.column);
        match texts.next() {
            Some((row, _)) if self.is_mostly_numbers() && !choice.is_category => {
                Err(place.on_line(row.number()).error(format!(
                    "{} is {}, but the rest of that column has numbers: mend or empty the cell, or give {}",
                    quoted(&title),
                    quoted(row.text(self.column)),
                    options.spelling.of("category", Some(&title))
                )))
            }
            _ => Ok(()),
        }
    }

    /// Values are one category whatever their case, their spacing and any period at their end.
    fn categories(&self) -> Values {
        let mut positions = HashMap::new();
        let mut names = Vec::new();
        let mut all = Vec::new();
        for text in self.table.texts(self.column) {
            let text = if is_missing(text) { "" } else { text };
            let position = *positions.entry(category_key(text)).or_insert(names.len());
            if position == names.len() {
                names.push(text.to_owned());
            }
            all.push(position);
        }
        Values::Categories { names, all }
    }

    fn refusal_as_trait(&self, options: &ReadOptions) -> crate::Error {
        self.table.place.error(format!(
            "{} names the rows, and so is no trait; {} chooses another column for that, or none",
            quoted(&self.table.title(self.column)),
            options.spelling.of("column", Some("name=HEADING"))
        ))
    }
}
