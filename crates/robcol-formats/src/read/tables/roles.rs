//! Which columns of a table have which roles, and what format that makes it.

use super::headings::{Heading, series};
use crate::columns::stated_columns;
use crate::read::{Format, ReadOptions, Role};
use crate::table::Row;

/// Headings like `Course 1` are compared among this many columns.
const MAX_NUMBERED: usize = 30;

/// What each column holds, as the caller says or else as its heading does.
#[derive(Default)]
pub(super) struct Roles {
    headings: Vec<(usize, Heading)>,
    stated: Vec<Role>,
    /// Two columns that are headed like `Course 1` and `Course 2`.
    couple: Option<[usize; 2]>,
}

impl Roles {
    /// Fails with a heading that the caller names and the row lacks.
    pub(super) fn of<'a>(
        header: Option<Row>,
        width: usize,
        options: &'a ReadOptions,
    ) -> std::result::Result<Self, &'a str> {
        let mut roles = Self::default();
        for column in options
            .columns
            .iter()
            .filter(|column| column.role.is_for_tables())
        {
            roles.stated.push(column.role);
            for at in stated_columns(&column.heading, header, width).ok_or(&*column.heading)? {
                let own = header.and_then(|header| Heading::of(header.text(at)));
                let is_plural = own.is_some_and(|own| own.is_plural);
                roles.headings.push((
                    at,
                    Heading {
                        is_plural,
                        ..Heading::stated(column.role)
                    },
                ));
            }
        }

        let Some(header) = header else {
            return Ok(roles);
        };
        let taken: foldhash::HashSet<_> = roles.headings.iter().map(|&(at, _)| at).collect();
        let free = || header.filled_columns().filter(|at| !taken.contains(at));
        // A value column that the caller names takes the place of any other.
        let values = [
            Role::Penalty,
            Role::Probability,
            Role::Weight,
            Role::Distance,
        ];
        let has_value = values.iter().any(|role| roles.stated.contains(role));
        let is_replaced =
            |role| roles.stated.contains(&role) || has_value && values.contains(&role);
        let own = free().filter_map(|at| Some((at, Heading::of(header.text(at))?)));
        let own: Vec<_> = own
            .filter(|(_, heading)| !is_replaced(heading.role))
            .collect();
        roles.headings.extend(own);

        let numbered: Vec<_> = free()
            .filter_map(|at| Some((at, series(header.text(at))?)))
            .take(MAX_NUMBERED)
            .collect();
        roles.couple = numbered.iter().find_map(|(first, (stem, mark))| {
            let same: Vec<_> = numbered
                .iter()
                .filter(|(_, other)| other.0 == *stem)
                .collect();
            let [_, (second, (_, next))] = same[..] else {
                return None;
            };
            let marks = [
                ["0", "1"],
                ["1", "2"],
                ["a", "b"],
                ["i", "j"],
                ["u", "v"],
                ["x", "y"],
            ];
            // `x1` and `x2` are coordinates.
            (stem != "x" && marks.contains(&[mark, next])).then_some([*first, *second])
        });
        Ok(roles)
    }

    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = (usize, Heading)> + Clone {
        self.headings
            .iter()
            .copied()
            .filter(move |(_, heading)| heading.role == role)
    }

    /// The column that has the surest heading for the role.
    pub(super) fn one(&self, role: Role) -> Option<usize> {
        self.all(role)
            .min_by_key(|(_, heading)| heading.doubt)
            .map(|(at, _)| at)
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.one(role).is_some()
    }

    pub(super) fn is_stated(&self, role: Role) -> bool {
        self.stated.contains(&role)
    }

    /// The two ends of a pair.
    pub(super) fn ends(&self) -> Option<[usize; 2]> {
        let named = self
            .one(Role::A)
            .zip(self.one(Role::B))
            .map(|(a, b)| [a, b]);
        let exams: Vec<_> = self.all(Role::Exam).map(|(at, _)| at).collect();
        let are_clashes = self.has(Role::Shared) && !self.has(Role::Student);
        let clashing = if are_clashes {
            exams.try_into().ok()
        } else {
            None
        };
        named.or(self.couple).or(clashing)
    }

    /// Whether only headings like `Choice 1` and `Choice 2` suggest the ends.
    pub(super) fn are_ends_numbered(&self) -> bool {
        self.couple.is_some() && !(self.has(Role::A) && self.has(Role::B))
    }

    /// The format that the columns show, if they show one.
    pub(super) fn format(&self) -> Option<Format> {
        let has_ends = self.ends().is_some();
        let is_series = self
            .all(Role::Exam)
            .filter(|(_, heading)| heading.is_numbered)
            .count()
            > 2;
        let has_value = self.has(Role::Penalty) || self.has(Role::Probability);
        let has_sure_students = self
            .all(Role::Student)
            .any(|(_, heading)| heading.doubt == 0 && !heading.is_numbered && !heading.is_plural);

        // The first that applies counts.
        let rules = [
            (
                self.is_stated(Role::Student) || self.is_stated(Role::Exam),
                Format::Enrolments,
            ),
            (has_ends && has_value, Format::Pairs),
            (has_ends && self.has(Role::Distance), Format::Distances),
            (has_ends && self.is_stated(Role::Weight), Format::Weights),
            (has_ends && self.is_stated(Role::A), Format::Edges),
            (
                self.has(Role::Student) && self.has(Role::Exam) || is_series,
                Format::Enrolments,
            ),
            (has_ends && !has_sure_students, Format::Edges),
        ];
        rules
            .into_iter()
            .find_map(|(applies, format)| applies.then_some(format))
    }
}
