//! Finding exams and slots by what a cell calls them.

use std::collections::HashMap;

use robcol::formats::sheets::{Naming, quoted};

use super::cells::{self, Read};
use super::moments::{Moment, PartOfDay};
use super::table::is_number;
use crate::term::{Exam, Minutes, Slot, Term};

const NOON: Minutes = 12 * 60;
const EVENING: Minutes = 17 * 60;

/// Exams by their names, or by titles that only one has.
pub(super) struct ExamNames {
    names: Naming,
    titles: HashMap<String, Option<usize>>,
}

/// Slots by their names, by their days and times, or by their numbers from 1.
pub(super) struct SlotNames {
    names: Naming,
    slots: Vec<Slot>,
}

pub(super) struct Names {
    pub(super) exams: ExamNames,
    pub(super) slots: SlotNames,
}

impl Names {
    pub(super) fn new(term: &Term) -> Self {
        let names = Naming::new(term.slots.iter().map(|slot| slot.name.clone()));
        Self {
            exams: ExamNames::new(&term.exams),
            slots: SlotNames {
                names,
                slots: term.slots.clone(),
            },
        }
    }
}

impl ExamNames {
    pub(super) fn new(exams: &[Exam]) -> Self {
        let mut titles = HashMap::new();
        for (at, exam) in exams
            .iter()
            .enumerate()
            .filter(|(_, exam)| !exam.title.is_empty())
        {
            titles
                .entry(exam.title.to_lowercase())
                .and_modify(|only| *only = None)
                .or_insert(Some(at));
        }
        Self {
            names: Naming::new(exams.iter().map(|exam| exam.name.clone())),
            titles,
        }
    }

    pub(super) fn by_name(&self, text: &str) -> Option<usize> {
        self.names.position(text)
    }

    pub(super) fn find(&self, text: &str) -> Option<usize> {
        self.by_name(text)
            .or_else(|| *self.titles.get(&text.to_lowercase())?)
    }

    /// The exam that the cell names, or those that it lists. The error is the name that is unknown.
    pub(super) fn all_in(&self, text: &str) -> Read<Vec<usize>> {
        cells::list(text, |name| Ok(vec![self.find(name).ok_or(name)?]))
    }

    /// [`ExamNames::all_in`], with an error to show.
    pub(super) fn read(&self, text: &str) -> Read<Vec<usize>> {
        let unknown = |name: String| {
            format!(
                "{} is not among the exams{}",
                quoted(&name),
                self.names.hint(&name)
            )
        };
        self.all_in(text).map_err(unknown)
    }
}

impl SlotNames {
    /// The slot that the cell names, those of its day, or those that it lists.
    pub(super) fn read(&self, text: &str) -> Read<Vec<usize>> {
        cells::list(text, |item| self.meant_by(item))
    }

    pub(super) fn by_name(&self, text: &str) -> Option<usize> {
        self.names.position(text)
    }

    fn meant_by(&self, text: &str) -> Read<Vec<usize>> {
        if let Some(slot) = self.by_name(text) {
            return Ok(vec![slot]);
        }

        // A number is a position, unless it could be taken for a name.
        if let Ok(number @ 1..) = text.parse::<usize>()
            && number <= self.slots.len()
            && !self.slots.iter().any(|slot| is_number(&slot.name))
        {
            return Ok(vec![number - 1]);
        }

        let found = Moment::of(text)
            .map(|moment| self.at(moment, text))
            .transpose()?;
        found.filter(|slots| !slots.is_empty()).ok_or_else(|| {
            let mut hint = self.names.hint(text);
            if hint.is_empty() {
                hint = format!(", which start with {}", quoted(&self.slots[0].name));
            }
            format!("{} is not among the slots{hint}", quoted(text))
        })
    }

    /// Whether the slots have the dates and the times with which to compare the moment.
    pub(super) fn can_tell(&self, moment: Moment) -> bool {
        let first = &self.slots[0];
        first.date().is_some() && (moment.start.is_none() || first.start.is_some())
    }

    /// The slots that fit all that the moment says. `text` is how it was written.
    pub(super) fn at(&self, moment: Moment, text: &str) -> Read<Vec<usize>> {
        let found: Vec<_> = (0..self.slots.len())
            .filter(|&slot| fits(&self.slots[slot], moment))
            .collect();
        let day = |&slot: &usize| self.slots[slot].day_number();
        if moment.date.is_some() && found.first().map(day) != found.last().map(day) {
            return Err(format!(
                "{} could be either of two days: write it as 2031-06-02",
                quoted(text)
            ));
        }
        Ok(found)
    }
}

fn fits(slot: &Slot, moment: Moment) -> bool {
    // A day without a date is known only by its label.
    let of_day = slot
        .day
        .as_ref()
        .and_then(|day| Moment::of(day.label.split(',').next()?))
        .unwrap_or_default();
    let date = of_day.date.and_then(|date| date.day_first);
    let is_on_day = match (moment.date, moment.weekday) {
        (Some(wanted), _) => date.is_some_and(|date| wanted.may_be(date)),
        (None, Some(weekday)) => of_day.weekday == Some(weekday),
        (None, None) => true,
    };

    let part = match slot.start {
        Some(..NOON) => Some(PartOfDay::Morning),
        Some(NOON..EVENING) => Some(PartOfDay::Afternoon),
        Some(_) => Some(PartOfDay::Evening),
        None => Moment::of(&slot.name).and_then(|named| named.part),
    };
    is_on_day
        && moment.start.is_none_or(|start| slot.start == Some(start))
        && moment.part.is_none_or(|wanted| part == Some(wanted))
}
