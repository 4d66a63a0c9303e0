//! A table as a header and rows of data, with a role for each column that has one.

use foldhash::{HashMap, HashSet};

use super::footer::drop_footer;
use super::headings::Heading;
use super::looks;
use super::roles::Roles;
use crate::error::{Result, invalid, quoted};
use crate::read::options::row_on;
use crate::read::reading::Context;
use crate::read::{Format, Header, ReadOptions, Role};
use crate::table::{MAX_TITLE_ROWS, Row, Separator};
use crate::{Spelling, columns};

pub(super) struct Body<'a> {
    pub(super) header: Option<Row<'a>>,
    pub(super) rows: Vec<Row<'a>>,
    /// The columns of the widest row.
    pub(super) width: usize,
    pub(super) roles: Roles,
    pub(super) spelling: Spelling,
    titles: usize,
    /// What was guessed about the header and the footer.
    doubts: Vec<String>,
}

impl<'a> Body<'a> {
    /// Finds the header, among the first rows.
    pub(super) fn find(rows: &[Row<'a>], options: &ReadOptions) -> Result<Self> {
        let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);
        let spelling = options.spelling;
        let mut doubts = Vec::new();
        let (start, has_header) = match options.header {
            Some(Header::Absent) => (0, false),
            Some(Header::Line(line)) => (row_on(rows, line, spelling)?, true),
            None => match by_headings(rows, width, options) {
                Some(at) if looks::is_pair_of_names(&rows[at..]) => {
                    doubts.push(looks::doubt(rows[at], false, spelling));
                    (at, false)
                }
                Some(at) => (at, true),
                None => looks::start(rows, options, &mut doubts),
            },
        };

        let header = if has_header {
            rows.get(start).copied()
        } else {
            None
        };
        let roles = Roles::of(header, width, options).map_err(|missing| {
            let seen = rows.get(start).map(|row| row.shown()).unwrap_or_default();
            invalid(format!(
                "there is no column {}: the table has {width}, and starts with {seen}",
                quoted(missing)
            ))
        })?;

        // Tables that were pasted together repeat their header.
        let is_header = |row: Row| header.is_some_and(|header| row.repeats(header));
        let data = rows[start + usize::from(header.is_some())..]
            .iter()
            .copied();
        let is_comment = |row: Row| header.is_none() && looks::is_comment(row);
        let mut data: Vec<_> = data
            .filter(|&row| !is_header(row) && !is_comment(row))
            .collect();
        drop_footer(&mut data, header.is_some(), &mut doubts);
        let width = data
            .iter()
            .chain(&header)
            .map(|row| row.width())
            .max()
            .unwrap_or(0);
        Ok(Self {
            header,
            rows: data,
            width,
            roles,
            spelling,
            titles: start,
            doubts,
        })
    }

    /// The same table with other rows, and no header.
    pub(super) fn headless(&self, rows: &[Row<'a>]) -> Self {
        Self {
            header: None,
            rows: rows.to_vec(),
            roles: Roles::default(),
            doubts: self.doubts.clone(),
            ..*self
        }
    }

    /// The position of the first row below the titles and the header.
    pub(super) fn first_data_row(&self) -> usize {
        self.titles + usize::from(self.header.is_some())
    }

    /// Takes back the warning that the header is a guess, where the data have borne it out.
    pub(super) fn confirm_header(&self, context: &mut Context) {
        let doubt = self
            .header
            .map(|header| looks::doubt(header, true, self.spelling));
        context
            .warnings
            .retain(|warning| Some(warning) != doubt.as_ref());
    }

    pub(super) fn has_sure_header(&self) -> bool {
        self.header.is_some_and(|header| {
            !self
                .doubts
                .contains(&looks::doubt(header, true, self.spelling))
        })
    }

    /// The column's heading, or else its number.
    pub(super) fn heading(&self, column: usize) -> String {
        columns::heading(self.header, column)
    }

    /// What names the column in an option.
    pub(super) fn selector(&self, column: usize) -> String {
        columns::selector(self.header, self.width, column)
    }

    /// The option that gives these columns together the role.
    pub(super) fn option(&self, role: Role, columns: &[usize]) -> String {
        let selectors: Vec<_> = columns
            .iter()
            .map(|&column| self.selector(column))
            .collect();
        self.spelling.columns(&[(role, &selectors.join("+"))])
    }

    /// The options that give each of two columns its role.
    pub(super) fn options(&self, roles: [Role; 2], columns: [usize; 2]) -> String {
        let [first, second] = columns.map(|column| self.selector(column));
        self.spelling
            .columns(&[(roles[0], &first), (roles[1], &second)])
    }

    /// The cells of a column that are not empty.
    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows
            .iter()
            .map(move |row| row.text(column))
            .filter(|text| !text.is_empty())
    }

    /// The different values in a column.
    pub(super) fn distinct(&self, column: usize) -> HashSet<&'a str> {
        self.values(column).collect()
    }

    /// Whether no value is in two rows of the column.
    pub(super) fn is_unique(&self, column: usize) -> bool {
        let mut seen = HashSet::default();
        // Exports are often in order, which is quicker to see.
        self.values(column).is_sorted_by(|a, b| a < b)
            || self.values(column).all(|text| seen.insert(text))
    }

    /// Whether each value of `key` always comes with one value of `other`.
    pub(super) fn determines(&self, key: usize, other: usize) -> bool {
        let mut seen = HashMap::default();
        self.rows
            .iter()
            .all(|row| *seen.entry(row.text(key)).or_insert(row.text(other)) == row.text(other))
    }

    /// Two rows that `key` takes for one, and that have different values in `other`. Blanks say
    /// nothing.
    pub(super) fn told_apart(&self, key: &[usize], other: usize) -> Option<[Row<'a>; 2]> {
        // No key has more than two columns.
        let key_of = |row: Row<'a>| (row.text(key[0]), row.text(key[key.len() - 1]));
        let mut firsts = HashMap::default();
        for &row in self
            .rows
            .iter()
            .filter(|row| !row.text(other).is_empty() && !row.text(key[0]).is_empty())
        {
            let first = *firsts.entry(key_of(row)).or_insert(row);
            if first.text(other) != row.text(other) {
                return Some([first, row]);
            }
        }
        None
    }

    /// The table with at most this many rows, from its top.
    pub(super) fn sample(&self, rows: usize) -> Self {
        let rows = self.rows[..self.rows.len().min(rows)].to_vec();
        Self {
            rows,
            roles: Roles::default(),
            doubts: Vec::new(),
            ..*self
        }
    }

    /// The columns that have values, but for these.
    pub(super) fn other_columns(&self, used: &[usize]) -> Vec<usize> {
        let mut columns = self.data_columns();
        columns.retain(|column| !used.contains(column));
        columns
    }

    /// The columns that have values.
    pub(super) fn data_columns(&self) -> Vec<usize> {
        let mut is_filled = vec![false; self.width];
        for column in self.rows.iter().flat_map(|row| row.filled_columns()) {
            is_filled[column] = true;
        }
        (0..self.width)
            .filter(|&column| is_filled[column])
            .collect()
    }

    /// Records which columns are used, and which are not. A value that a stray comma or space has
    /// pushed past the last heading is refused.
    pub(super) fn report(&self, used: &[(Role, usize)], context: &mut Context) -> Result<()> {
        let mut is_used = vec![false; self.width];
        for &(_, column) in used.iter().filter(|(_, column)| *column < self.width) {
            is_used[column] = true;
        }
        let ignored: Vec<_> = self
            .data_columns()
            .into_iter()
            .filter(|&column| !is_used[column])
            .collect();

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
            if let Some(splitter) = splitter
                && self.header.is_some()
            {
                let cause = format!(
                    "{cell} is under no heading: put quotes around a name or number that has a \
                     {splitter} in it"
                );
                return Err(row.locate(invalid(cause)));
            }
            context.warn(format!(
                "column {} has no heading and is ignored, though line {} has {cell} in it",
                column + 1,
                row.line()
            ));
        }

        context.reading.columns = used
            .iter()
            .map(|&(role, column)| (role, self.heading(column)))
            .collect();
        context.reading.ignored_columns = ignored
            .into_iter()
            .map(|column| self.heading(column))
            .collect();
        context.warnings.extend(self.doubts.iter().cloned());
        if self.titles > 0 {
            context.count("title rows", self.titles);
        }
        context.count("rows", self.rows.len());
        Ok(())
    }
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
        let format = Roles::of(Some(rows[at]), width, &unaided).ok()?.format()?;
        (!looks::is_row_of_codes(&rows[at..])).then_some(format)
    };
    let formats: Vec<_> = (0..top().len()).map(format).collect();
    let first_of = |wanted: &[Format]| {
        formats
            .iter()
            .position(|format| format.is_some_and(|format| wanted.contains(&format)))
    };

    // Names in the data can look like headings, so those count only in the first row that is no
    // title.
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
