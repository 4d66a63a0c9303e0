//! A table with a rule in each row. A column says which, or the sheet's name says it for all rows.

use robcol::formats::sheets::{Line, quoted};

use super::cells::{self, Read};
use super::headings::{self, Heading, Kind};
use super::moments::Moment;
use super::names::{ExamNames, Names};
use super::rule_book::RuleBook;
use super::table::{Table, is_number};
use crate::error::Result;
use crate::rules::Place;

const KNOWN_RULES: &str = "fixed, allowed, not, preferred, cost, together, apart, speaker, \
                           seats, size, per slot or slots";

pub(super) fn are_in(table: &Table, exams: &ExamNames) -> bool {
    if table.kind_column().is_some() {
        return true;
    }

    // A list of exams can have columns of rules, whatever it is called.
    let has_rule_columns = table
        .headings
        .iter()
        .any(|heading| matches!(heading, Heading::Rule(_)));
    let is_list = table.exam_column(exams).is_some()
        && (has_rule_columns
            || table.has(Heading::Speaker) && table.columns(Heading::Exam).count() < 2);
    !is_list && (kind_of_all(table).is_some() || headings::names_rules(&table.name))
}

/// The kind that the table's name or a heading gives all its rows.
fn kind_of_all(table: &Table) -> Option<Kind> {
    if table.has(Heading::Speaker) {
        return Some(Kind::Speaker);
    }
    Kind::of(&table.name)
        .filter(|&kind| kind.is_about_exams() || matches!(kind, Kind::Cost | Kind::Speaker))
}

/// The slots that its rows name, as in `slots, Mon am, Mon pm`.
pub(super) fn slot_names(table: &Table) -> Result<Vec<String>> {
    let Some(kind_column) = table.kind_column() else {
        return Ok(Vec::new());
    };
    let mut names = Vec::new();
    for &row in table
        .rows
        .iter()
        .filter(|row| Kind::of(row.text(kind_column)) == Some(Kind::Slots))
    {
        for column in row
            .filled_columns()
            .filter(|&column| column != kind_column && table.headings[column] != Heading::Note)
        {
            names.push(table.value(row, column)?.into());
        }
    }
    Ok(names)
}

/// Adds its rules, and returns how it was read.
pub(super) fn read(book: &mut RuleBook, table: &Table, names: &Names) -> Result<String> {
    let columns = Columns::of(table, names);
    let kind_of_all = kind_of_all(table);
    for &line in without_title(table, &names.exams) {
        let stated = table.filled(line, columns.kind)?;
        let row = columns.read(table, line)?;
        if stated.is_none() && row.cells.is_empty() {
            continue;
        }

        let kind = match stated {
            Some(word) => Kind::of(word).ok_or_else(|| {
                format!("a rule is {KNOWN_RULES}, but this one is {}", quoted(word))
            }),
            None => kind_of_all
                .ok_or_else(|| format!("the row does not say which rule it is: {KNOWN_RULES}")),
        };
        kind.and_then(|kind| row.add_to(book, kind, names))
            .map_err(|cause| table.error(line, cause))?;
    }
    Ok(table.reading("rules", &columns.used()))
}

/// Above a table without headings, a lone cell that names nothing is a title.
fn without_title<'a>(table: &'a Table, exams: &ExamNames) -> &'a [Line<'a>] {
    let [first, second, ..] = table.rows[..] else {
        return &table.rows;
    };
    let text = first.text(first.filled_columns().next().unwrap_or(0));
    let is_lone = first.filled_columns().count() == 1 && second.filled_columns().count() > 1;
    let names_nothing = exams.find(text).is_none() && !text.contains([';', '|']);
    let is_title = table.header.is_none() && is_lone && names_nothing;
    &table.rows[usize::from(is_title)..]
}

struct Columns {
    kind: Option<usize>,
    /// A group's or a speaker's name.
    label: Option<usize>,
    /// Those headed as exams, and then the others that a rule takes its values from.
    exams: Vec<usize>,
    values: Vec<usize>,
    /// These two together name a slot.
    day: Option<usize>,
    start: Option<usize>,
}

/// What a row has besides its kind.
struct Row {
    label: Option<String>,
    /// Exams first.
    cells: Vec<String>,
    /// How many of the cells stand under a heading of exams.
    exam_count: usize,
    place: Place,
}

impl Columns {
    fn of(table: &Table, names: &Names) -> Self {
        let mut kind = table.kind_column();
        if kind.is_none() && kind_of_all(table).is_none() {
            // Its words are unknown, which each row will then say.
            kind = table.column(Heading::Kind);
        }

        let names_exam = |text: &str| !is_number(text) && names.exams.all_in(text).is_ok();
        let names_slot = |text: &str| !is_number(text) && names.slots.by_name(text).is_some();

        let mut exams: Vec<_> = table.columns(Heading::Exam).collect();
        exams.extend(
            table
                .columns(Heading::Session)
                .filter(|&column| table.values(column).any(names_exam)),
        );
        if exams.is_empty() {
            exams.extend(table.exam_column(&names.exams));
        }

        // A column under any other heading counts if its cells show that it does.
        let is_value = |column: usize| match table.headings[column] {
            Heading::Slot
            | Heading::Session
            | Heading::Value
            | Heading::Seats
            | Heading::Rule(_) => true,
            Heading::Name if exams.is_empty() => true,
            Heading::Unknown if table.title(column).is_empty() => true,
            Heading::Unknown => table
                .values(column)
                .any(|text| names_exam(text) || names_slot(text)),
            _ => false,
        };
        let mut values: Vec<_> = (0..table.headings.len())
            .filter(|&column| Some(column) != kind && !exams.contains(&column) && is_value(column))
            .collect();

        // A slot comes before its cost or its seats.
        values.sort_by_key(|&column| {
            !matches!(table.headings[column], Heading::Slot | Heading::Session)
        });
        Self {
            kind,
            label: table
                .column(Heading::Speaker)
                .or(table.column(Heading::Group)),
            exams,
            values,
            day: table.column(Heading::Date).or(table.column(Heading::Day)),
            start: table.column(Heading::Start),
        }
    }

    fn used(&self) -> Vec<usize> {
        let single = [self.kind, self.label, self.day, self.start]
            .into_iter()
            .flatten();
        single
            .chain(self.exams.iter().chain(&self.values).copied())
            .collect()
    }

    fn read<'a>(&self, table: &Table<'a>, line: Line<'a>) -> Result<Row> {
        let filled = |columns: &[usize]| -> Result<Vec<String>> {
            let cells = columns
                .iter()
                .map(|&column| table.value(line, column).map(String::from));
            cells
                .filter(|cell| !cell.as_ref().is_ok_and(String::is_empty))
                .collect()
        };
        let mut cells = filled(&self.exams)?;
        let exam_count = cells.len();

        // Beside a slot's name, its day and time are only a reminder.
        let is_of_slots =
            |&column: &usize| matches!(table.headings[column], Heading::Slot | Heading::Session);
        let has_slot = self.values.iter().any(|column| {
            is_of_slots(column)
                && !line.text(*column).is_empty()
                && Moment::of(line.text(*column))
                    .is_none_or(|own| own.date.is_some() || own.weekday.is_some())
        });
        let mut values = filled(&self.values)?;
        let mut when = filled(
            &[self.day, self.start]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>(),
        )?;
        if !has_slot && !when.is_empty() {
            // A period such as `AM` goes with the day.
            when.extend(values.extract_if(.., |text| Moment::of(text).is_some()));
            cells.push(when.join(" "));
        }
        cells.extend(values);

        let label = table.filled(line, self.label)?.map(String::from);
        Ok(Row {
            label,
            cells,
            exam_count,
            place: table.place.at(line.number()),
        })
    }
}

impl Row {
    fn add_to(self, book: &mut RuleBook, kind: Kind, names: &Names) -> Read<()> {
        let exams = |cells: &[String]| all(cells, |cell| names.exams.read(cell));
        let slots = |cells: &[String]| all(cells, |cell| names.slots.read(cell));
        let place = self.place.clone();

        match (kind, &self.cells[..]) {
            (Kind::Slots, [_, ..]) => {}
            (Kind::Seats, [seats]) => book.set_usual_seats(cells::count(seats)?, place)?,
            (Kind::Seats, [named @ .., seats]) => {
                for slot in slots(named)? {
                    book.add_seats(slot, cells::count(seats)?, vec![place.clone()]);
                }
            }
            (Kind::Size, [exam, size]) => {
                book.add_sizes(&names.exams.read(exam)?, cells::count(size)?)
            }
            (Kind::PerSlot, [most]) => book.add_per_slot(cells::count(most)?, place)?,
            (Kind::PerSlot, [least, most]) if least == "0" => {
                book.add_per_slot(cells::count(most)?, place)?
            }
            (Kind::Cost, [exam, named @ .., cost]) if !named.is_empty() => {
                book.add_cost(
                    &names.exams.read(exam)?,
                    &slots(named)?,
                    cells::cost(cost)?,
                    place,
                );
            }
            (Kind::Fixed | Kind::Allowed | Kind::Barred | Kind::Preferred, cells @ [_, _, ..]) => {
                let (first, rest) = cells.split_at(self.exam_count.clamp(1, cells.len() - 1));
                book.add_slots(kind, &exams(first)?, &slots(rest)?, place);
            }
            (Kind::Together | Kind::Apart | Kind::Speaker, [_, ..]) => {
                self.add_group(book, kind, names)?
            }
            _ => return Err(needs(kind)),
        }
        Ok(())
    }

    fn add_group(self, book: &mut RuleBook, kind: Kind, names: &Names) -> Read<()> {
        let mut cells = &self.cells[..];
        let mut label = self.label.as_ref();

        // A speaker may stand before the talks, in a column that has no heading.
        if kind == Kind::Speaker && label.is_none() && names.exams.all_in(&cells[0]).is_err() {
            label = cells.first();
            cells = &cells[1..];
        }

        let exams = all(cells, |cell| names.exams.read(cell))?;
        match label {
            Some(speakers) if kind == Kind::Speaker => {
                book.add_speakers(speakers, &exams, Some(self.place))
            }
            Some(label) => book.add_to_group(kind, label, &exams, Some(self.place)),
            None if exams.iter().all(|&exam| exam == exams[0]) => return Err(needs(kind)),
            None => book.add_group(kind, exams, self.place),
        }
        Ok(())
    }
}

fn all(cells: &[String], read: impl Fn(&str) -> Read<Vec<usize>>) -> Read<Vec<usize>> {
    let each: Read<Vec<_>> = cells.iter().map(|cell| read(cell)).collect();
    Ok(each?.concat())
}

fn needs(kind: Kind) -> String {
    let what = match kind {
        Kind::Slots => "the slots' names",
        Kind::Seats => "a number, or a slot and a number",
        Kind::Size => "an exam and the seats that it needs",
        Kind::Fixed | Kind::Allowed | Kind::Barred | Kind::Preferred => "an exam and a slot",
        Kind::Cost => "an exam, a slot and a number",
        Kind::Together | Kind::Apart | Kind::Speaker => "at least two exams",
        Kind::PerSlot => "the most exams in a slot",
    };
    format!("this rule needs {what}")
}
