//! A table of slots, with a row for each slot, or for each of its rooms.

use robcol::formats::sheets::{Line, quoted};

use super::{Slots, StatedSlot};
use crate::error::Result;
use crate::read::headings::Heading;
use crate::read::moments::Moment;
use crate::read::table::{Table, is_number};
use crate::read::{cells, days};
use crate::term::{Day, MAX_SLOTS, Minutes, Slot, clock, natural_order};

/// A slot has at most this many rooms.
const MAX_ROWS: usize = 20 * MAX_SLOTS;

struct Columns {
    /// Those that could name the slots, the likeliest first.
    names: Vec<usize>,
    date: Option<usize>,
    day: Option<usize>,
    start: Option<usize>,
    end: Option<usize>,
    length: Option<usize>,
    seats: Option<usize>,
    room: Option<usize>,
}

/// What one row says.
#[derive(Clone)]
struct Row<'a> {
    /// Rows for further rooms add theirs.
    lines: Vec<Line<'a>>,
    /// One for each of [`Columns::names`].
    names: Vec<&'a str>,
    moment: Moment,
    day: Option<Day>,
    length: Option<Minutes>,
    seats: Option<u64>,
}

pub(super) fn read(table: &Table) -> Result<Slots> {
    if table.rows.is_empty() || table.rows.len() > MAX_ROWS {
        return Err(table
            .place
            .error(format!("there must be from 1 to {MAX_SLOTS} slots")));
    }
    let columns = Columns::of(table)?;
    let mut slots = Slots {
        reading: Some(table.reading("slots", &columns.used())),
        ..Slots::default()
    };

    slots.warnings.extend(columns.warning_of_numbers(table));

    let mut rows: Vec<Row> = Vec::new();
    for &line in &table.rows {
        rows.push(columns.read(table, line, rows.last())?);
    }
    let warning = settle_days(table, &mut rows)?;
    slots
        .warnings
        .extend(warning.map(|warning| format!("{}: {warning}", table.place)));
    slots.has_stated_days = rows[0].day.is_some();

    if columns.room.is_some() {
        rows = with_rooms_added_up(rows);
    }
    sort(&mut rows);
    check_times(table, &rows)?;

    for (row, name) in rows.iter().zip(names(table, &rows)?) {
        slots.all.push(StatedSlot {
            slot: Slot {
                name,
                day: row.day.clone(),
                start: row.moment.start,
                length: row.length,
            },
            seats: row.seats,
            places: row
                .lines
                .iter()
                .map(|line| table.place.at(line.number()))
                .collect(),
        });
    }
    if !slots.has_stated_days {
        slots.take_days_from_names();
    }
    Ok(slots)
}

impl Columns {
    fn of(table: &Table) -> Result<Self> {
        let could_name = [
            Heading::Slot,
            Heading::Session,
            Heading::Name,
            Heading::Exam,
            Heading::Title,
        ];
        let names = could_name
            .into_iter()
            .flat_map(|heading| table.columns(heading));
        // `Code` may head names, but `Max exams` heads none.
        let is_count = |column: usize| {
            table.headings[column] == Heading::Exam && table.values(column).all(is_number)
        };
        let mut columns = Self {
            names: names
                .filter(|&column| table.values(column).next().is_some() && !is_count(column))
                .collect(),
            date: table.column(Heading::Date),
            day: table.column(Heading::Day),
            start: table.column(Heading::Start),
            end: table.column(Heading::End),
            length: table.column(Heading::Length),
            seats: table.column(Heading::Seats),
            room: table.column(Heading::Room),
        };

        // A column of dates or of times shows itself, whatever its heading.
        let unknown: Vec<_> = table
            .columns(Heading::Unknown)
            .filter(|&column| table.values(column).next().is_some())
            .collect();
        let all_are = |column: usize, test: fn(Moment) -> bool| {
            table
                .values(column)
                .all(|text| Moment::of(text).is_some_and(test))
        };
        let showing = |test| {
            unknown
                .iter()
                .copied()
                .find(|&column| all_are(column, test))
        };
        if unknown.len() > 1 || table.header.is_some() {
            columns.date = columns
                .date
                .or_else(|| showing(|moment| moment.date.is_some()));
            columns.start = columns
                .start
                .or_else(|| showing(|moment| moment.start.is_some() && moment.date.is_none()));
        }

        if table.header.is_none() {
            let mut others = unknown
                .iter()
                .copied()
                .filter(|&column| !columns.used().contains(&column));
            let name = others.next();
            if others.next().is_some() || name.is_some_and(|column| column != unknown[0]) {
                return Err(table
                    .place
                    .error("its columns need headings, such as Slot, Date, Start and Seats"));
            }
            columns.names.extend(name);
        }
        Ok(columns)
    }

    fn used(&self) -> Vec<usize> {
        let others = [
            self.date,
            self.day,
            self.start,
            self.end,
            self.length,
            self.seats,
        ];
        others
            .into_iter()
            .flatten()
            .chain(self.names.iter().copied())
            .collect()
    }

    /// A column of numbers that is ignored may well be meant as a limit.
    fn warning_of_numbers(&self, table: &Table) -> Option<String> {
        let has_numbers = |&column: &usize| {
            let could_limit = table.headings[column] == Heading::Exam || self.seats.is_none();
            let is_filled = table.values(column).next().is_some();
            could_limit
                && is_filled
                && table.values(column).all(is_number)
                && !self.used().contains(&column)
        };
        let column = (0..table.headings.len()).find(has_numbers)?;
        Some(format!(
            "{}: the numbers under {} are not read; seats need the heading Seats, and the most \
             exams are the rule \"per slot\"",
            table.place,
            quoted(table.title(column))
        ))
    }

    fn read<'a>(&self, table: &Table<'a>, line: Line<'a>, above: Option<&Row>) -> Result<Row<'a>> {
        let located = |cause: String| table.error(line, cause);
        let time_in = |column| -> Result<Option<Moment>> {
            let Some(text) = table.filled(line, column)? else {
                return Ok(None);
            };
            let unread = || {
                located(format!(
                    "expected a time such as 09:00, but found {}",
                    quoted(text)
                ))
            };
            Moment::of_time(text).map(Some).ok_or_else(unread)
        };

        let names = self
            .names
            .iter()
            .map(|&column| table.value(line, column))
            .collect::<Result<Vec<_>>>()?;
        let (of_day, day) = self.read_day(table, line, above)?;
        let mut moment = time_in(self.start)?.unwrap_or_default().or(of_day);

        // A period may be `AM` or `9:00–12:00`.
        for named in names.iter().filter_map(|name| Moment::of(name)) {
            moment = moment.or(Moment {
                date: None,
                weekday: None,
                ..named
            });
        }

        let end = time_in(self.end)?.and_then(|end| end.start).or(moment.end);
        let mut length = table
            .filled(line, self.length)?
            .map(cells::length)
            .transpose()
            .map_err(located)?;
        if let Some((start, end)) = moment.start.zip(end) {
            if end <= start {
                return Err(located(format!(
                    "the slot starts at {}, but ends at {}",
                    clock(start),
                    clock(end)
                )));
            }
            length = Some(end - start);
        }

        let seats = table
            .filled(line, self.seats)?
            .filter(|text| !cells::is_placeholder(text));
        let seats = seats.map(cells::count).transpose().map_err(located)?;
        Ok(Row {
            lines: vec![line],
            names,
            moment,
            day,
            length,
            seats,
        })
    }

    /// What its date and day say, and the day itself if that is just a number.
    fn read_day<'a>(
        &self,
        table: &Table<'a>,
        line: Line<'a>,
        above: Option<&Row>,
    ) -> Result<(Moment, Option<Day>)> {
        let Some(column) = self.date.or(self.day) else {
            return Ok(Default::default());
        };
        let text = table.value(line, column)?;

        // A day is often written only beside its first slot.
        if text.is_empty()
            && let Some(above) = above
        {
            let Moment { date, weekday, .. } = above.moment;
            let of_day = Moment {
                date,
                weekday,
                ..Moment::default()
            };
            return Ok((of_day, above.day.clone()));
        }
        if let Some(date) = days::unformatted(text) {
            return Ok((
                Moment {
                    date: Some(date),
                    ..Moment::default()
                },
                None,
            ));
        }
        if let Some(day) = days::of_number(text) {
            return Ok((Moment::default(), Some(day)));
        }

        let beside = self
            .day
            .and_then(|column| Moment::of(line.text(column)))
            .unwrap_or_default();
        match Moment::of(text) {
            Some(moment) if moment.date.is_some() || moment.weekday.is_some() => {
                Ok((moment.or(beside), None))
            }
            _ => Err(table.error(
                line,
                format!(
                    "expected a date such as 2031-06-02, but found {}",
                    quoted(text)
                ),
            )),
        }
    }
}

/// Gives every row its day, or none. Returns any warning.
fn settle_days(table: &Table, rows: &mut [Row]) -> Result<Option<String>> {
    let kind = |row: &Row| {
        (
            row.moment.date.is_some(),
            row.moment.date.is_some() || row.moment.weekday.is_some(),
            row.day.is_some(),
        )
    };
    if let Some(odd) = rows.iter().find(|row| kind(row) != kind(&rows[0])) {
        return Err(table.error(
            odd.lines[0],
            "its day is not written as the first slot's is",
        ));
    }

    let moments: Vec<_> = rows.iter().map(|row| row.moment).collect();
    let dates: Option<Vec<_>> = moments
        .iter()
        .map(|moment| Some((moment.date?, moment.weekday)))
        .collect();
    let (days, warning) = match dates {
        Some(dates) => days::of_dates(&dates).ok_or_else(|| {
            table.place.error(
                "some dates have the day first, and others the month: write them as 2031-06-02",
            )
        })?,
        None => (days::of_weekdays(&moments, true).unwrap_or_default(), None),
    };

    for (row, day) in rows.iter_mut().zip(days) {
        row.day = Some(day);
    }
    Ok(warning)
}

impl Row<'_> {
    fn day_number(&self) -> Option<i32> {
        self.day.as_ref().map(|day| day.number)
    }

    /// Whether both have one day and one start, or else one day and one name.
    fn is_at_time_of(&self, other: &Self) -> bool {
        let is_timed = self.day.is_some() && self.moment.start.is_some();
        let is_same_time =
            self.moment.start == other.moment.start && self.moment.part == other.moment.part;
        self.day_number() == other.day_number()
            && is_same_time
            && (is_timed || self.names == other.names)
    }
}

/// Which exam has which room is not planned, so a slot has the seats of all its rooms.
fn with_rooms_added_up(rows: Vec<Row>) -> Vec<Row> {
    let mut slots: Vec<Row> = Vec::new();
    for row in rows {
        match slots.iter_mut().find(|slot| slot.is_at_time_of(&row)) {
            Some(slot) => {
                slot.seats = slot.seats.zip(row.seats).map(|(some, more)| some + more);
                slot.length = slot.length.min(row.length);
                slot.lines.extend(row.lines);
            }
            None => slots.push(row),
        }
    }
    slots
}

/// By day and time, then by names such as `P1` and `P2`, and otherwise as they are listed.
fn sort(rows: &mut [Row]) {
    let order = |row: &Row| natural_order(row.names.first().unwrap_or(&""));
    let stem = order(&rows[0]).0;
    if rows.iter().all(|row| order(row).0 == stem) {
        rows.sort_by_cached_key(order);
    }

    // Without days, times that come again belong to days that are not stated.
    let comes_again = |at: usize| {
        rows[..at].iter().any(|row| {
            (row.moment.start, row.moment.part) == (rows[at].moment.start, rows[at].moment.part)
        })
    };
    if rows[0].day.is_some() || !(0..rows.len()).any(comes_again) {
        rows.sort_by_key(|row| (row.day_number(), row.moment.start, row.moment.part));
    }
}

/// A student could not sit exams in two slots that overlap.
fn check_times(table: &Table, rows: &[Row]) -> Result<()> {
    if let Some(untimed) = rows.iter().find(|row| row.moment.start.is_none())
        && rows.iter().any(|row| row.moment.start.is_some())
    {
        return Err(table.error(
            untimed.lines[0],
            "the slot has no start, though others have one",
        ));
    }

    for [before, row] in rows.array_windows() {
        let Some((earlier, later)) = before.moment.start.zip(row.moment.start) else {
            continue;
        };
        let end = earlier + before.length.unwrap_or(1);
        if row.day.is_some() && row.day_number() == before.day_number() && later < end {
            return Err(table.error(
                row.lines[0],
                format!(
                    "the slot starts at {}, within that of row {}. Slots cannot overlap; rows for \
                 the rooms of one slot need a column Room",
                    clock(later),
                    before.lines[0].number()
                ),
            ));
        }
    }
    Ok(())
}

/// From the first column that tells all slots apart, or else from their days and times.
fn names(table: &Table, rows: &[Row]) -> Result<Vec<String>> {
    let are_distinct = |names: &[String]| {
        let distinct: std::collections::HashSet<_> =
            names.iter().filter(|name| !name.is_empty()).collect();
        distinct.len() == names.len()
    };
    let stated = (0..rows[0].names.len()).map(|at| {
        rows.iter()
            .map(|row| row.names[at].to_owned())
            .collect::<Vec<_>>()
    });
    if let Some(names) = stated.into_iter().find(|names| are_distinct(names)) {
        return Ok(names);
    }

    let made_up = |row: &Row| {
        let day = row
            .day
            .as_ref()
            .map(|day| day.date.map_or(day.label.clone(), |date| date.to_string()));
        let part = row
            .moment
            .part
            .map(|part| format!("{part:?}").to_lowercase());
        let time = row
            .moment
            .start
            .map(clock)
            .or(row.names.first().map(|name| name.to_string()))
            .or(part);
        day.into_iter()
            .chain(time)
            .collect::<Vec<_>>()
            .join(" ")
            .trim()
            .to_owned()
    };
    let names: Vec<_> = rows.iter().map(made_up).collect();
    if names.iter().any(String::is_empty) {
        return Err(table
            .place
            .error("every slot needs a name under Slot, or a Date"));
    }
    Ok(names)
}
