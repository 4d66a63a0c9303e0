//! Earlier groupings, in the ways that people keep them: a row for each person and a column for each
//! grouping; a row for each person and round; or a group in each row or column.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use robcol::formats::sheets::{Document, Line, Sheet, loosened, quoted};
use serde_json::Value;

use super::File;
use super::file::{Place, is_our_workbook};
use super::headings::{Hint, hint};
use super::names::{Names, split_list, text_of};
use super::rule_rows::texts;
use super::table::{Table, is_missing};
use crate::columns::{Column, Role};
use crate::error::Result;
use crate::rules::{Pair, pair};
use crate::write::is_our_heading;

/// The groups that have been read, and the names in them that are nobody's.
struct Earlier<'a> {
    names: &'a Names,
    /// Those of the people's own table.
    columns: &'a [Column],
    groups: Vec<BTreeSet<usize>>,
    strangers: BTreeSet<String>,
}

/// Counts each pair once for each group of the file that it shares.
pub(super) fn add_partners(
    file: &File,
    names: &Names,
    columns: &[Column],
    partners: &mut BTreeMap<Pair, usize>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut earlier = Earlier {
        names,
        columns,
        groups: Vec::new(),
        strangers: BTreeSet::new(),
    };
    match file.sheets(&|text| names.people(text).is_ok())? {
        Document::Json(text) => earlier.add_json(&text, &file.whole())?,
        Document::Sheets(mut sheets) => {
            if is_our_workbook(&sheets) {
                sheets.truncate(1);
            }
            for sheet in &sheets {
                earlier.add_sheet(sheet, file.place(sheet))?;
            }
        }
    }

    if earlier.groups.iter().all(BTreeSet::is_empty) {
        return Err(file.whole().error(
            "no groups of these people are found in it; it needs a column of names and one of groups, or the \
             names of a group in each row",
        ));
    }
    if let Some(example) = earlier.strangers.first() {
        warnings.push(format!(
            "{}: names that are not in the table are left out, such as {} ({})",
            file.whole(),
            quoted(example),
            earlier.strangers.len()
        ));
    }

    for group in &earlier.groups {
        for &person in group {
            for &other in group.range(..person) {
                *partners.entry(pair(person, other)).or_default() += 1;
            }
        }
    }
    Ok(())
}

impl Earlier<'_> {
    /// Our own result, or anything else with `groups` as lists of names.
    fn add_json(&mut self, text: &str, place: &Place) -> Result<()> {
        let root: Value = serde_json::from_str(text)
            .map_err(|error| place.error(format!("malformed JSON: {error}")))?;
        for group in root["groups"].as_array().into_iter().flatten() {
            self.add_group(texts(group).iter().map(String::as_str));
        }
        Ok(())
    }

    /// A cell may have a list.
    fn add_group<'c>(&mut self, cells: impl Iterator<Item = &'c str>) {
        let mut group = BTreeSet::new();
        for cell in cells.filter(|cell| !is_missing(cell)) {
            if let Some(person) = self.names.position(cell) {
                group.insert(person);
                continue;
            }
            for name in split_list(cell) {
                match self.names.position(name) {
                    Some(person) => drop(group.insert(person)),
                    None => drop(self.strangers.insert(name.into())),
                }
            }
        }
        self.groups.push(group);
    }

    fn add_sheet(&mut self, sheet: &Sheet, place: Place) -> Result<()> {
        let table = Table::new(sheet, None, place, &mut Vec::new())?;
        if table.has_header && self.add_by_person(&table, false) {
            return Ok(());
        }

        let lines = sheet.lines();
        let width = lines.iter().map(|line| line.width()).max().unwrap_or(0);
        let has_people =
            |column: &usize| lines.iter().any(|line| self.has_people(line.text(*column)));
        let filled: Vec<_> = (0..width).filter(has_people).collect();
        if filled.len() < 2 && self.add_by_person(&table, true) {
            return Ok(());
        }

        // Headings such as `Team 1` and `Team 2` stand over a group each.
        let first = lines.iter().position(|line| {
            filled
                .iter()
                .any(|&column| self.has_people(line.text(column)))
        });
        let (above, rows) = lines.split_at(first.unwrap_or(lines.len()));
        if filled.len() > 1
            && above
                .last()
                .is_some_and(|&header| heads_groups(header, &filled))
        {
            for &column in &filled {
                self.add_group(rows.iter().map(|row| row.text(column)));
            }
        } else {
            for row in rows {
                self.add_group(filled.iter().map(|&column| row.text(column)));
            }
        }
        Ok(())
    }

    fn has_people(&self, cell: &str) -> bool {
        self.names.position(cell).is_some()
            || split_list(cell).any(|name| self.names.position(name).is_some())
    }

    /// Reads a table with a row for each person, and tells whether it is one. Unless `is_likely`, a
    /// heading must say so.
    fn add_by_person(&mut self, table: &Table, is_likely: bool) -> bool {
        let Some((people, naming)) = self.people_of_rows(table) else {
            return false;
        };
        let hint_of = |column: usize| hint(&table.headings[column]);
        let is_candidate = |column: &usize| {
            let is_about_person = matches!(hint_of(*column), Some(own) if own != Hint::Grouping && own != Hint::Round);
            let is_headed = !table.headings[*column].is_empty();
            let describes = is_headed && is_about_person || self.is_trait(table, *column, &people);
            !describes && !naming.contains(column)
        };
        let candidates: Vec<_> = (0..table.headings.len()).filter(is_candidate).collect();
        let with_hint = |hint| {
            Vec::from_iter(
                candidates
                    .iter()
                    .copied()
                    .filter(|&own| hint_of(own) == Some(hint)),
            )
        };

        let mut groupings = with_hint(Hint::Grouping);
        let mut rounds = with_hint(Hint::Round);
        if groupings.is_empty() {
            groupings = std::mem::take(&mut rounds);
        }
        if groupings.is_empty() && is_likely {
            groupings = candidates;
        }
        let has_names = |&column: &usize| {
            2 * self.count_people(table, column) > table.rows.len()
                && !table.rows[0].has_number(column)
        };
        if groupings.is_empty() || groupings.iter().any(has_names) {
            return false;
        }

        // Only where people come again does a row's round matter. Otherwise that column is a grouping too.
        let comes_again = HashSet::<&usize>::from_iter(people.iter().flatten()).len()
            < people.iter().flatten().count();
        if !comes_again {
            let is_numbered = |&column: &usize| {
                table.headings[column].ends_with(|last: char| last.is_ascii_digit())
            };
            groupings.extend(std::mem::take(&mut rounds).into_iter().filter(is_numbered));
        }
        for column in groupings {
            self.add_column(table, &people, column, &rounds);
        }

        let unknown = people
            .iter()
            .zip(&table.rows)
            .filter(|(person, _)| person.is_none());
        let name =
            |row: &Line| Vec::from_iter(naming.iter().map(|&column| row.text(column))).join(" ");
        self.strangers.extend(unknown.map(|(_, row)| name(row)));
        true
    }

    /// The groups that a column has, apart for each value of the `rounds`.
    fn add_column(
        &mut self,
        table: &Table,
        people: &[Option<usize>],
        column: usize,
        rounds: &[usize],
    ) {
        let mut groups = HashMap::<Vec<String>, BTreeSet<usize>>::new();
        for (row, person) in table.rows.iter().zip(people) {
            if !is_missing(row.text(column)) {
                let key = rounds
                    .iter()
                    .chain([&column])
                    .map(|&own| loosened(row.text(own)).into_owned());
                groups.entry(key.collect()).or_default().extend(person);
            }
        }
        self.groups.extend(groups.into_values());
    }

    fn count_people(&self, table: &Table, column: usize) -> usize {
        table
            .texts(column)
            .filter(|text| self.names.position(text).is_some())
            .count()
    }

    /// Each row's person, if they are known, and the columns that name them.
    fn people_of_rows(&self, table: &Table) -> Option<(Vec<Option<usize>>, Vec<usize>)> {
        // A copy of the people's own table has them in the same order.
        let has_same_cells = |column: &Column| {
            let own = table
                .headings
                .iter()
                .position(|heading| *heading == column.heading);
            own.is_some_and(|own| {
                table.texts(own).map(loosened).eq(column
                    .cells
                    .iter()
                    .map(|cell| loosened(&text_of(cell)).into_owned()))
            })
        };
        let is_name =
            |column: &&Column| self.names.are_by_position || matches!(column.role, Role::Name);
        let is_headed = |column: &&Column| !column.heading.is_empty();
        let mut telling = self
            .columns
            .iter()
            .filter(is_name)
            .filter(is_headed)
            .peekable();
        let can_tell = telling.peek().is_some() || self.names.are_by_position;
        if can_tell && table.rows.len() == self.names.count() && telling.all(has_same_cells) {
            let naming = |&column: &usize| {
                2 * self.count_people(table, column) > table.rows.len()
                    && !table.rows[0].has_number(column)
            };
            let columns = (0..table.headings.len()).filter(naming).collect();
            return Some(((0..table.rows.len()).map(Some).collect(), columns));
        }

        // A name may stand in two columns side by side.
        let width = table.headings.len();
        let singles = (0..width).map(|column| vec![column]);
        let namings = singles.chain((1..width).map(|column| vec![column - 1, column]));
        let find = |columns: Vec<usize>| {
            let name = |row: &Line| {
                Vec::from_iter(columns.iter().map(|&column| row.text(column))).join(" ")
            };
            let people: Vec<_> = table
                .rows
                .iter()
                .map(|row| self.names.position(&name(row)))
                .collect();
            (people, columns)
        };
        let found = |(people, _): &(Vec<Option<usize>>, _)| {
            HashSet::<&usize>::from_iter(people.iter().flatten()).len()
        };
        let best = namings
            .map(find)
            .min_by_key(|own| std::cmp::Reverse(found(own)))?;
        (found(&best) > 0).then_some(best)
    }

    /// Whether the column is one of the people's own table, and a trait there.
    fn is_trait(&self, table: &Table, column: usize, people: &[Option<usize>]) -> bool {
        let heading = &table.headings[column];
        let is_same = |own: &&Column| !heading.is_empty() && own.heading == *heading;
        let Some(own) = self.columns.iter().find(is_same) else {
            return false;
        };

        let agrees = |(text, person): (&str, &Option<usize>)| {
            person.is_none_or(|person| loosened(text) == loosened(&text_of(&own.cells[person])))
        };
        let has_groups =
            matches!(hint(heading), Some(Hint::Grouping | Hint::Round)) && own.as_trait().is_none();
        let is_copied = table.texts(column).zip(people).all(agrees);
        let has_our_column = table
            .headings
            .iter()
            .any(|other| is_our_heading(other) && other != heading);
        !has_groups && (hint(heading) != Some(Hint::Grouping) || is_copied && has_our_column)
    }
}

/// Whether each of these columns is headed as a group is, and not as a member.
fn heads_groups(header: Line, columns: &[usize]) -> bool {
    let is_member = |&column: &usize| {
        let heading = header
            .text(column)
            .trim_end_matches(|last: char| last.is_ascii_digit() || last == ' ');
        let is_person = matches!(
            hint(heading),
            Some(Hint::Subject | Hint::FullName | Hint::Wishes)
        );
        header.text(column).is_empty() || is_person && !heading.is_empty()
    };
    !columns.iter().any(is_member)
}
