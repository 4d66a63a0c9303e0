//! A table as a header and rows of data, with a role for each column that has one.

use super::super::reading::Context;
use super::super::{Format, Header, ReadOptions, Role};
use super::headings::{Heading, letters, series};
use super::looks;
use crate::error::{Result, invalid, quoted};
use crate::table::{MAX_TITLE_ROWS, Row, Separator};
use crate::text::folded;

pub(in super::super) struct Body<'a> {
    pub(in super::super) header: Option<Row<'a>>,
    pub(in super::super) rows: Vec<Row<'a>>,
    /// The columns of the widest row.
    pub(in super::super) width: usize,
    pub(super) roles: Roles,
    titles: usize,
    /// What was guessed about the header and the footer.
    doubts: Vec<String>,
}

/// What each column holds, as the caller says or else as its heading does.
#[derive(Default)]
pub(super) struct Roles {
    headings: Vec<(usize, Heading)>,
    stated: Vec<Role>,
    /// Two columns that are headed like `Course 1` and `Course 2`.
    couple: Option<[usize; 2]>,
}

/// The columns that a heading, a number or a range stands for. `None` if there is no such heading.
pub(crate) fn stated_columns(text: &str, header: Option<Row>, width: usize) -> Option<Vec<usize>> {
    let number = |text: &str| text.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < width);
    let by_heading = |simplified: fn(&str) -> String| {
        let (header, wanted) = (header?, simplified(text));
        let columns: Vec<_> =
            header.filled_columns().filter(|&at| simplified(header.text(at)) == wanted).collect();
        (!columns.is_empty() && !wanted.is_empty()).then_some(columns)
    };
    let range = || match text.split_once("..")? {
        (first, "") => Some((number(first)?..width).collect()),
        (first, last) => Some((number(first)?..=number(last)?).collect()),
    };
    match text {
        "none" => Some(Vec::new()),
        _ => number(text)
            .map(|at| vec![at])
            .or_else(range)
            .or_else(|| by_heading(folded))
            .or_else(|| by_heading(letters)),
    }
}

impl Roles {
    /// Fails with a heading that the caller names and the row lacks.
    fn of<'a>(
        header: Option<Row>,
        width: usize,
        options: &'a ReadOptions,
    ) -> std::result::Result<Self, &'a str> {
        let mut roles = Self::default();
        let is_for_tables = |role| ![Role::Vertex, Role::Color, Role::Name].contains(&role);
        for column in options.columns.iter().filter(|column| is_for_tables(column.role)) {
            roles.stated.push(column.role);
            for at in stated_columns(&column.heading, header, width).ok_or(&*column.heading)? {
                let own = header.and_then(|header| Heading::of(header.text(at)));
                let is_plural = own.is_some_and(|own| own.is_plural);
                roles.headings.push((at, Heading { is_plural, ..Heading::stated(column.role) }));
            }
        }
        let Some(header) = header else { return Ok(roles) };
        let taken: foldhash::HashSet<_> = roles.headings.iter().map(|&(at, _)| at).collect();
        let free = || header.filled_columns().filter(|at| !taken.contains(at));
        // A value column that the caller names takes the place of any other.
        let values = [Role::Penalty, Role::Probability, Role::Weight, Role::Distance];
        let has_value = values.iter().any(|role| roles.stated.contains(role));
        let is_replaced =
            |role| roles.stated.contains(&role) || has_value && values.contains(&role);
        let own = free().filter_map(|at| Some((at, Heading::of(header.text(at))?)));
        let own: Vec<_> = own.filter(|(_, heading)| !is_replaced(heading.role)).collect();
        roles.headings.extend(own);
        let numbered: Vec<_> = free()
            .filter_map(|at| Some((at, series(header.text(at))?)))
            .take(MAX_TITLE_ROWS)
            .collect();
        roles.couple = numbered.iter().find_map(|(first, (stem, mark))| {
            let same: Vec<_> = numbered.iter().filter(|(_, other)| other.0 == *stem).collect();
            let [_, (second, (_, next))] = same[..] else { return None };
            let marks = [["0", "1"], ["1", "2"], ["a", "b"], ["i", "j"], ["u", "v"], ["x", "y"]];
            // `x1` and `x2` are coordinates.
            (stem != "x" && marks.contains(&[mark, next])).then_some([*first, *second])
        });
        Ok(roles)
    }

    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = (usize, Heading)> + Clone {
        self.headings.iter().copied().filter(move |(_, heading)| heading.role == role)
    }

    /// The column that has the surest heading for the role.
    pub(super) fn one(&self, role: Role) -> Option<usize> {
        self.all(role).min_by_key(|(_, heading)| heading.doubt).map(|(at, _)| at)
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.one(role).is_some()
    }

    pub(super) fn is_stated(&self, role: Role) -> bool {
        self.stated.contains(&role)
    }

    /// The two ends of a pair.
    pub(super) fn ends(&self) -> Option<[usize; 2]> {
        let named = self.one(Role::A).zip(self.one(Role::B)).map(|(a, b)| [a, b]);
        let exams: Vec<_> = self.all(Role::Exam).map(|(at, _)| at).collect();
        let clashing =
            || exams.try_into().ok().filter(|_| self.has(Role::Shared) && !self.has(Role::Student));
        named.or(self.couple).or_else(clashing)
    }

    /// The format that the columns show, if they show one.
    pub(super) fn format(&self) -> Option<Format> {
        let has_ends = self.ends().is_some();
        let is_series = self.all(Role::Exam).filter(|(_, heading)| heading.is_numbered).count() > 2;
        let has_value = self.has(Role::Penalty) || self.has(Role::Probability);
        let has_sure_students = self
            .all(Role::Student)
            .any(|(_, heading)| heading.doubt == 0 && !heading.is_numbered && !heading.is_plural);
        let rules = [
            (self.is_stated(Role::Student) || self.is_stated(Role::Exam), Format::Enrolments),
            (has_ends && has_value, Format::Pairs),
            (has_ends && self.has(Role::Distance), Format::Distances),
            (has_ends && self.is_stated(Role::Weight), Format::Weights),
            (has_ends && self.is_stated(Role::A), Format::Edges),
            (self.has(Role::Student) && self.has(Role::Exam) || is_series, Format::Enrolments),
            (has_ends && !has_sure_students, Format::Edges),
        ];
        rules.into_iter().find_map(|(applies, format)| applies.then_some(format))
    }
}

impl<'a> Body<'a> {
    /// Finds the header, among the first rows.
    pub(super) fn find(rows: &[Row<'a>], options: &ReadOptions) -> Result<Self> {
        let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);
        let mut doubts = Vec::new();
        let (start, has_header) = match options.header {
            Some(Header::Absent) => (0, false),
            Some(Header::Line(line)) => (row_on(rows, line)?, true),
            None => match by_headings(rows, width, options) {
                Some(at) if looks::is_pair_of_names(&rows[at..]) => {
                    doubts.push(looks::doubt(rows[at], false));
                    (at, false)
                }
                Some(at) => (at, true),
                None => looks::start(rows, options, &mut doubts),
            },
        };
        let header = rows.get(start).copied().filter(|_| has_header);
        let roles = Roles::of(header, width, options).map_err(|missing| {
            let seen = rows.get(start).map(|row| row.shown()).unwrap_or_default();
            invalid(format!(
                "there is no column {}: the table has {width}, and starts with {seen}",
                quoted(missing)
            ))
        })?;
        // Tables that were pasted together repeat their header.
        let is_header = |row: Row| {
            header.is_some_and(|header| {
                row.width() == header.width() && row.texts().eq(header.texts())
            })
        };
        let data = rows[start + usize::from(header.is_some())..].iter().copied();
        let is_comment = |row: Row| header.is_none() && looks::is_comment(row);
        let mut data: Vec<_> = data.filter(|&row| !is_header(row) && !is_comment(row)).collect();
        looks::drop_footer(&mut data, header.is_some(), &mut doubts);
        let width = data.iter().chain(&header).map(|row| row.width()).max().unwrap_or(0);
        Ok(Self { header, rows: data, width, roles, titles: start, doubts })
    }

    /// The same table with other rows, and no header.
    pub(super) fn headless(&self, rows: &[Row<'a>]) -> Self {
        let (rows, doubts) = (rows.to_vec(), self.doubts.clone());
        Self { header: None, rows, roles: Roles::default(), doubts, ..*self }
    }

    pub(super) fn has_sure_header(&self) -> bool {
        self.header.is_some_and(|header| !self.doubts.contains(&looks::doubt(header, true)))
    }

    /// The column's heading, or else its number.
    pub(in super::super) fn heading(&self, column: usize) -> String {
        let heading = self.header.map(|header| header.text(column)).filter(|text| !text.is_empty());
        heading.map_or_else(|| format!("column {}", column + 1), String::from)
    }

    /// The cells of a column that are not empty.
    pub(in super::super) fn values(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows.iter().map(move |row| row.text(column)).filter(|text| !text.is_empty())
    }

    /// The columns that have values.
    pub(in super::super) fn data_columns(&self) -> Vec<usize> {
        let mut is_filled = vec![false; self.width];
        for column in self.rows.iter().flat_map(|row| row.filled_columns()) {
            is_filled[column] = true;
        }
        (0..self.width).filter(|&column| is_filled[column]).collect()
    }

    /// Records which columns are used, and which are not. A value that a stray comma or space has
    /// pushed past the last heading is refused.
    pub(in super::super) fn report(
        &self,
        used: &[(Role, usize)],
        context: &mut Context,
    ) -> Result<()> {
        let mut is_used = vec![false; self.width];
        for &(_, column) in used.iter().filter(|(_, column)| *column < self.width) {
            is_used[column] = true;
        }
        let ignored: Vec<_> =
            self.data_columns().into_iter().filter(|&column| !is_used[column]).collect();
        let headed = self.header.map_or(0, Row::width);
        if let Some(&column) = ignored.iter().find(|&&column| column >= headed)
            && let Some(row) = self.rows.iter().find(|row| !row.text(column).is_empty())
        {
            let cell = quoted(row.text(column));
            let splitter = match row.separator() {
                Separator::Character(b',') => Some("comma"),
                Separator::Spaces => Some("space"),
                _ => None,
            };
            if let (Some(splitter), Some(_)) = (splitter, self.header) {
                let cause = format!(
                    "{cell} is under no heading: put quotes around a name or number that has a {splitter} in it"
                );
                return Err(row.locate(invalid(cause)));
            }
            context.warn(format!(
                "column {} has no heading and is ignored, though line {} has {cell} in it",
                column + 1,
                row.line()
            ));
        }
        context.reading.columns =
            used.iter().map(|&(role, column)| (role, self.heading(column))).collect();
        context.reading.ignored_columns =
            ignored.into_iter().map(|column| self.heading(column)).collect();
        context.warnings.extend(self.doubts.iter().cloned());
        if self.titles > 0 {
            context.count("title rows", self.titles);
        }
        context.count("rows", self.rows.len());
        Ok(())
    }
}

pub(in super::super) fn row_on(rows: &[Row], line: usize) -> Result<usize> {
    rows.iter()
        .position(|row| row.line() == line)
        .ok_or_else(|| invalid(format!("--header {line} names a line on which no row starts")))
}

/// The row that has the headings which the caller names, or else the first whose headings show a
/// format. A title may look like the headings of a plainer format, so the fullest goes first.
fn by_headings(rows: &[Row], width: usize, options: &ReadOptions) -> Option<usize> {
    let top = || rows.iter().take(MAX_TITLE_ROWS).copied();
    if Roles::of(None, width, options).is_err() {
        return top().position(|row| Roles::of(Some(row), width, options).is_ok());
    }
    let unaided = ReadOptions::default();
    let format = |at: usize| {
        let format = Roles::of(Some(rows[at]), width, &unaided).ok()?.format();
        format.filter(|_| !looks::is_row_of_codes(&rows[at..]))
    };
    let formats: Vec<_> = (0..top().len()).map(format).collect();
    let first_of = |wanted: &[Format]| {
        formats.iter().position(|format| format.is_some_and(|format| wanted.contains(&format)))
    };
    // Names in the data can look like headings, so those count only in the first row that is no title.
    let leads = |&at: &usize| {
        rows[..at].iter().all(|&row| {
            looks::is_comment(row) || row.width() != rows[at].width() || row.filled().count() < 2
        })
    };
    let has_sure_words = |&at: &usize| {
        let sure = |role| {
            rows[at]
                .texts()
                .filter_map(Heading::of)
                .any(|heading| heading.role == role && heading.doubt == 0)
        };
        sure(Role::Student)
    };
    first_of(&[Format::Pairs])
        .or_else(|| {
            (0..formats.len())
                .filter(|&at| formats[at] == Some(Format::Enrolments))
                .find(has_sure_words)
        })
        .or_else(|| first_of(&[Format::Enrolments, Format::Distances]).filter(leads))
        .or_else(|| first_of(&[Format::Edges]).filter(leads))
}
