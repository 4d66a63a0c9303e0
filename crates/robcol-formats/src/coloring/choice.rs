//! Which columns have the colors. A heading suggests one, but `Slot` may count within each `Day`,
//! and `Class` may be the pupils'. So the other columns are tried too: a reading *fits* if it has
//! at most k colors, and one that fits and changes the verdict is a question for the user.

use robcol_core::Coloring;

use super::assignment::Assignment;
use super::placements::Placements;
use crate::error::{ErrorKind, FormatError, Result, invalid};
use crate::read::is_identifier_word;
use crate::table::{Row, Separator};
use crate::text::{is_date, is_time, letters};

/// What a heading says about its column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// It has the colors, whatever else there is.
    Color,
    /// It has a time, which may be only part of a slot.
    Time,
    /// It has some grouping, which may be another than the coloring.
    Grouping,
}

/// The earlier of two headings counts.
const HEADINGS: [(&str, Meaning); 11] = [
    ("color", Meaning::Color),
    ("colour", Meaning::Color),
    ("slot", Meaning::Time),
    ("class", Meaning::Grouping),
    ("cluster", Meaning::Color),
    ("timeslot", Meaning::Time),
    ("period", Meaning::Time),
    ("session", Meaning::Time),
    ("group", Meaning::Grouping),
    ("label", Meaning::Grouping),
    ("assignment", Meaning::Grouping),
];
/// The first this many are seldom anything but headings, and so show which row is the header.
const PLAIN_HEADINGS: usize = 5;
/// No more columns are tried alone,
const MAX_COLUMNS: usize = 50;
/// and no more in twos and threes.
const MAX_JOINED_COLUMNS: usize = 6;
/// A question offers no more readings.
const MAX_OFFERS: usize = 6;

/// The column of the row that is most plainly headed as that of the colors.
pub(super) fn plainly_headed(row: Row) -> Option<usize> {
    let mut plain = HEADINGS[..PLAIN_HEADINGS].iter();
    plain.find_map(|(word, _)| row.texts().position(|text| letters(text) == *word))
}

/// The heading's place among [`HEADINGS`], and its meaning. It may go on as `slot_id` does.
pub(super) fn meaning(heading: &str) -> Option<(usize, Meaning)> {
    let heading = letters(heading);
    HEADINGS
        .iter()
        .enumerate()
        .find_map(|(at, &(word, meaning))| match heading.strip_prefix(word)? {
            "" => Some((2 * at, meaning)),
            rest => is_identifier_word(rest).then_some((2 * at + 1, meaning)),
        })
}

/// One reading that was tried.
pub(super) struct Trial {
    pub(super) columns: Vec<usize>,
    pub(super) coloring: Coloring,
    /// The edges whose ends have one color.
    pub(super) clashes: usize,
}

pub(super) struct Chooser<'a, 'b, 'c> {
    pub(super) placements: &'b Placements<'a>,
    pub(super) assignment: &'b mut Assignment<'c>,
    pub(super) warnings: &'b mut Vec<String>,
}

impl Chooser<'_, '_, '_> {
    /// The columns of the colors, among these.
    pub(super) fn choose(&mut self, mut columns: Vec<usize>) -> Result<Vec<usize>> {
        let Placements {
            header,
            rows,
            vertex,
            ..
        } = self.placements;
        let is_spaced = rows
            .first()
            .is_some_and(|row| row.separator() == Separator::Spaces);
        let has_one_heading_more = header.is_none_or(|header| header.width() == vertex + 2);
        if is_spaced && has_one_heading_more && columns.contains(&(vertex + 1)) {
            return Ok(vec![vertex + 1]);
        }

        // A column without a heading is a frame's index.
        if columns.len() > 1 {
            columns.retain(|&column| header.is_none_or(|header| !header.text(column).is_empty()));
        }
        match columns.len() {
            0 => {
                return Err(invalid(
                    "the table has a column of vertices, but none of colors",
                ));
            }
            1 => return Ok(columns),
            _ => columns.truncate(MAX_COLUMNS),
        }

        let headed = columns
            .iter()
            .filter_map(|&column| Some((meaning(header.as_ref()?.text(column))?, column)));
        match headed.min_by_key(|&((place, _), _)| place) {
            Some(((_, Meaning::Color), column)) => Ok(vec![column]),
            _ if let Some(named) = self.naming_the_colors(&columns) => Ok(named),
            Some(((_, meaning), column)) => self.review(column, meaning, &columns),
            None => self
                .by_date_and_time(&columns)
                .ok_or_else(|| self.question(String::new(), &columns)),
        }
    }

    /// Where the instance has names for its colors, the one reading that gives those names.
    fn naming_the_colors(&mut self, columns: &[usize]) -> Option<Vec<usize>> {
        if self.assignment.instance().rules().color_names.is_empty() {
            return None;
        }
        // Any column of small numbers would pass for the colors' positions.
        let has_words = |&column: &usize| {
            self.placements
                .values(column)
                .any(|text| text.parse::<u64>().is_err())
        };
        let worded: Vec<_> = columns.iter().copied().filter(has_words).collect();
        let mut trials = self.all_trials(columns);
        trials.retain(|trial| trial.columns.iter().any(|column| worded.contains(column)));
        <[Trial; 1]>::try_from(trials)
            .ok()
            .map(|[only]| only.columns)
    }

    /// With no heading to go by, a slot is a date and the first time of day. A later one is its
    /// end.
    fn by_date_and_time(&mut self, columns: &[usize]) -> Option<Vec<usize>> {
        let date = columns
            .iter()
            .copied()
            .find(|&column| self.has_only(column, is_date))?;
        let time = columns
            .iter()
            .copied()
            .find(|&column| self.has_only(column, is_time));
        let has_own_time = |text: &str| text.split([' ', 'T']).skip(1).any(is_time);
        let chosen = match time {
            _ if self.placements.values(date).any(has_own_time) => vec![date],
            Some(time) => vec![date, time],
            None => return None,
        };
        self.warn_of_guess(&chosen);
        Some(chosen)
    }

    /// Holds the column that a heading suggests against the others.
    fn review(&mut self, headed: usize, meaning: Meaning, columns: &[usize]) -> Result<Vec<usize>> {
        let placements = self.placements;
        let own = placements.count(&[headed]);
        let splits_it = |&column: &usize| {
            // A title or a number for each row says nothing about colors.
            column != headed
                && placements.count(&[column]) < placements.placed()
                && placements.count(&[headed, column]) > own
        };
        let others: Vec<_> = columns.iter().copied().filter(splits_it).collect();
        let Some(clashes) = self.tried(&[headed]).map(|trial| trial.clashes) else {
            return Ok(vec![headed]);
        };

        // No slot spans two dates.
        let date = others
            .iter()
            .copied()
            .find(|&column| self.has_only(column, is_date) && self.fits(&[column]));
        if let Some(date) = date {
            let both = in_order(vec![headed, date]);
            if meaning == Meaning::Time && self.fits(&both) {
                self.warn_of_guess(&both);
                return Ok(both);
            }
            if meaning == Meaning::Grouping || clashes > 0 {
                let cause = format!(
                    "{} has dates, which {} cuts across, so ",
                    placements.headings(&[date]),
                    placements.headings(&[headed])
                );
                return Err(self.question(cause, columns));
            }
        }

        let mut rivals = self.all_trials(&in_order([&[headed], &others[..]].concat()));
        rivals.retain(|trial| trial.columns != [headed]);
        let is_finer = |trial: &&Trial| trial.columns.contains(&headed);
        if let Some(finer) = rivals
            .iter()
            .filter(is_finer)
            .find(|trial| trial.clashes < clashes)
        {
            let cause = format!(
                "{} alone has clashes that {} together do not, so ",
                placements.headings(&[headed]),
                placements.headings(&finer.columns)
            );
            return Err(self.question(cause, columns));
        }

        // With a color for each vertex, every reading fits.
        let is_k_telling = self.assignment.instance().colors() < self.assignment.vertex_count();
        let is_worth_a_word = |trial: &&Trial| {
            trial.clashes < clashes
                || is_k_telling && (meaning == Meaning::Grouping || is_finer(trial))
        };
        if let Some(rival) = rivals.iter().find(is_worth_a_word) {
            self.warnings.push(format!(
                "the colors are read from {}, which {} confirms; they could also be in {}: \
                 then give {}",
                placements.headings(&[headed]),
                placements.option(&[headed]),
                placements.headings(&rival.columns),
                placements.option(&rival.columns)
            ));
        }
        Ok(vec![headed])
    }

    pub(super) fn warn_of_guess(&mut self, columns: &[usize]) {
        let headings = self.placements.headings(columns);
        let option = self.placements.option(columns);
        self.warnings.push(format!(
            "the colors are read from {headings}, which {option} confirms"
        ));
    }

    fn has_only(&self, column: usize, is_of_kind: fn(&str) -> bool) -> bool {
        self.placements.values(column).all(is_of_kind)
    }

    pub(super) fn fits(&self, columns: &[usize]) -> bool {
        self.placements.count(columns) <= self.assignment.instance().colors()
    }

    /// `None` unless the columns give each vertex one color.
    pub(super) fn tried(&mut self, columns: &[usize]) -> Option<Trial> {
        let coloring = self.placements.coloring(columns, self.assignment).ok()?;
        let colors = coloring.colors();
        let clashes = self
            .assignment
            .instance()
            .edges()
            .filter(|&(u, v)| colors[u] == colors[v])
            .count();
        Some(Trial {
            columns: columns.to_vec(),
            coloring,
            clashes,
        })
    }

    /// Every different reading of up to three columns that fits, those with the fewest clashes
    /// first.
    fn all_trials(&mut self, columns: &[usize]) -> Vec<Trial> {
        let fitting: Vec<_> = columns
            .iter()
            .copied()
            .filter(|&column| self.fits(&[column]))
            .collect();
        let joinable = &fitting[..fitting.len().min(MAX_JOINED_COLUMNS)];
        let mut readings: Vec<_> = fitting.iter().map(|&column| vec![column]).collect();
        for (at, &first) in joinable.iter().enumerate() {
            for (later, &second) in joinable.iter().enumerate().skip(at + 1) {
                readings.push(vec![first, second]);
                readings.extend(
                    joinable[later + 1..]
                        .iter()
                        .map(|&third| vec![first, second, third]),
                );
            }
        }
        readings.sort_by_key(Vec::len);

        let mut trials: Vec<Trial> = Vec::new();
        for columns in readings {
            if self.fits(&columns)
                && let Some(trial) = self.tried(&columns)
                && trials.iter().all(|other| other.coloring != trial.coloring)
            {
                trials.push(trial);
            }
        }
        trials.sort_by_key(|trial| trial.clashes);
        trials
    }

    /// Offers the readings that fit, or else each column.
    pub(super) fn question(&mut self, cause: String, columns: &[usize]) -> FormatError {
        let placements = self.placements;
        let offer = |columns: &[usize], detail: String| {
            let option = match columns {
                [only] => placements
                    .spelling
                    .with("column", format!("color={}", only + 1)),
                _ => placements.option(columns),
            };
            let headings = placements.headings(columns);
            format!(
                "{option} ({headings}; colors: {}{detail})",
                placements.count(columns)
            )
        };

        let trials = self.all_trials(columns);
        let mut offers: Vec<_> = trials
            .iter()
            .map(|trial| offer(&trial.columns, format!(", clashes: {}", trial.clashes)))
            .collect();
        if offers.is_empty() {
            offers = columns
                .iter()
                .map(|&column| offer(&[column], String::new()))
                .collect();
        }
        offers.truncate(MAX_OFFERS);

        let cause = format!(
            "{cause}several columns could have the colors: give one of {}",
            offers.join(", ")
        );
        invalid(cause).of_kind(ErrorKind::Ambiguous)
    }
}

fn in_order(mut columns: Vec<usize>) -> Vec<usize> {
    columns.sort_unstable();
    columns
}
