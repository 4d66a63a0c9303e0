//! The slots: from a table, from a row of rules that names them, or just counted.

mod rows;

use robcol::formats::sheets::{Naming, quoted};

use super::moments::Moment;
use super::rule_book::RuleBook;
use super::table::Table;
use super::{Sources, days, rule_rows};
use crate::error::{Result, wrong};
use crate::rules::Place;
use crate::term::{Day, MAX_SLOTS, Slot, Term};

#[derive(Default)]
pub(super) struct Slots {
    /// In time order.
    all: Vec<StatedSlot>,
    has_stated_days: bool,
    reading: Option<String>,
    warnings: Vec<String>,
}

struct StatedSlot {
    slot: Slot,
    seats: Option<u64>,
    /// Its rows: one, or one for each room.
    places: Vec<Place>,
}

impl Slots {
    /// From the one source that has them.
    pub(super) fn find<'a>(
        tables: impl Iterator<Item = &'a Table<'a>>,
        tables_of_rules: impl Iterator<Item = &'a Table<'a>>,
        sources: &Sources,
    ) -> Result<Self> {
        let option = |name, value| sources.options.spelling.of(name, value);
        let mut listed = Vec::new();
        for table in tables_of_rules {
            listed.extend(rule_rows::slot_names(table)?);
        }

        let tables: Vec<_> = tables.collect();
        let chosen = only_table(tables.clone())?;
        let mut slots = match (chosen, sources.slot_count) {
            (Some(table), _) => rows::read(table)?,
            (None, _) if !listed.is_empty() => Self::of_names(&listed),
            (None, Some(count)) => {
                let numbers = 1..=count.min(MAX_SLOTS + 1);
                Self::of_names(&numbers.map(|number| number.to_string()).collect::<Vec<_>>())
            }
            (None, None) => {
                return Err(wrong(format!(
                    "there are no slots: give a table of them to {}, their number as {}, or a \
                     workbook with a sheet \"Slots\"",
                    option("slots", None),
                    option("colors", Some("N"))
                )));
            }
        };

        for other in tables
            .iter()
            .filter(|other| chosen.is_some_and(|chosen| chosen.place != other.place))
        {
            slots.warnings.push(format!(
                "{}: it is not read, since another table has the slots",
                other.place
            ));
        }

        let count = slots.all.len();
        if !(1..=MAX_SLOTS).contains(&count) {
            return Err(wrong(format!("there must be from 1 to {MAX_SLOTS} slots")));
        }
        if sources.slot_count.is_some_and(|wanted| wanted != count) {
            return Err(wrong(format!(
                "{count} slots are named, so leave out {}",
                option("colors", None)
            )));
        }
        slots.check_names(&listed)?;
        Ok(slots)
    }

    /// They stay in this order, unless they are dates.
    fn of_names(names: &[String]) -> Self {
        let stated = |name: &String| StatedSlot {
            slot: Slot::named(name),
            seats: None,
            places: Vec::new(),
        };
        let mut slots = Self {
            all: names.iter().map(stated).collect(),
            ..Self::default()
        };
        slots.take_days_from_names();
        slots
    }

    /// Names such as `2031-06-02 09:00` or `Mon am` say when the slots are.
    fn take_days_from_names(&mut self) {
        let moments: Option<Vec<_>> = self
            .all
            .iter()
            .map(|stated| Moment::of(&stated.slot.name))
            .collect();
        let Some(moments) = moments else { return };

        let dates: Option<Vec<_>> = moments
            .iter()
            .map(|moment| Some((moment.date?, moment.weekday)))
            .collect();
        let days = match dates.and_then(|dates| days::of_dates(&dates)) {
            Some((days, warning)) => {
                self.warnings.extend(warning);
                self.has_stated_days = true;
                Some(days)
            }
            None => days::of_weekdays(&moments, false),
        };
        let Some(days) = days else { return };

        let mut all: Vec<(StatedSlot, (Day, Moment))> = self
            .all
            .drain(..)
            .zip(days.into_iter().zip(moments))
            .collect();
        all.sort_by_key(|(_, (day, moment))| (day.number, moment.start, moment.part));
        for (mut stated, (day, moment)) in all {
            stated.slot.day = Some(day);
            stated.slot.start = stated.slot.start.or(moment.start);
            stated.slot.length = moment
                .start
                .zip(moment.end)
                .map(|(start, end)| end - start)
                .or(stated.slot.length);
            self.all.push(stated);
        }
    }

    /// No two are alike, and any that the rules list are these.
    fn check_names(&self, listed: &[String]) -> Result<()> {
        let naming = Naming::new(self.all.iter().map(|stated| stated.slot.name.clone()));
        for (at, stated) in self.all.iter().enumerate() {
            if naming.position(&stated.slot.name) != Some(at) {
                let cause = format!("two slots are called {}", quoted(&stated.slot.name));
                return Err(stated
                    .places
                    .first()
                    .map_or(wrong(&cause), |place| place.error(&cause)));
            }
        }

        let are_same = listed.len() == self.all.len()
            && listed.iter().all(|name| naming.position(name).is_some());
        if !listed.is_empty() && !are_same {
            return Err(wrong(
                "a row of the rules names other slots than the table of slots does: remove that \
                 row",
            ));
        }
        Ok(())
    }

    pub(super) fn add_to(self, term: &mut Term, book: &mut RuleBook) {
        term.has_stated_days = self.has_stated_days;
        term.readings.extend(self.reading);
        term.warnings.extend(self.warnings);
        for (at, stated) in self.all.into_iter().enumerate() {
            if let Some(seats) = stated.seats {
                book.add_seats(at, seats, stated.places);
            }
            term.slots.push(stated.slot);
        }
    }
}

/// Among several, the one whose name says so.
fn only_table<'a>(mut tables: Vec<&'a Table<'a>>) -> Result<Option<&'a Table<'a>>> {
    let is_named = |table: &&Table| super::headings::names_slots(&table.name);
    if tables.iter().any(is_named) {
        tables.retain(is_named);
    }
    match tables[..] {
        [first, second, ..] => Err(wrong(format!(
            "both {} and {} have slots: remove one, or rename it",
            first.place, second.place
        ))),
        _ => Ok(tables.pop()),
    }
}
