//! Collects rules as they are read. Rows about one exam, one group or one speaker add up to one
//! rule, since dropping just one of them might make the rest stricter.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::{self, Read};
use super::headings::Kind;
use crate::error::{Result, wrong};
use crate::penalties::Rigidity;
use crate::rules::{Demand, Place, Rule};
use crate::term::Term;

#[derive(Default)]
pub(super) struct RuleBook {
    rules: Vec<Rule>,
    /// By kind and exam, its allowed or its preferred slots.
    slots: BTreeMap<(Kind, usize), Collected>,
    /// By kind and label in lower case: the label, and the exams.
    groups: BTreeMap<(Kind, String), (String, Collected)>,
    /// Cells that may name several speakers.
    speakers: Vec<(String, Vec<usize>, Option<Place>)>,
    /// The seats of every slot that has none of its own.
    usual_seats: Option<(u64, Place)>,
    sizes: Vec<(usize, u64)>,
}

#[derive(Default)]
struct Collected {
    items: BTreeSet<usize>,
    places: Vec<Place>,
}

impl Collected {
    fn add(&mut self, items: &[usize], place: Option<Place>) {
        self.items.extend(items);
        self.places.extend(place);
        self.places.dedup();
    }

    fn into_rule(self, demand: impl FnOnce(Vec<usize>) -> Demand) -> Rule {
        Rule {
            demand: demand(self.items.into_iter().collect()),
            places: self.places,
        }
    }
}

impl RuleBook {
    fn push(&mut self, demand: Demand, place: Place) {
        self.rules.push(Rule {
            demand,
            places: vec![place],
        });
    }

    /// `kind` is one of those that give an exam some slots.
    pub(super) fn add_slots(&mut self, kind: Kind, exams: &[usize], slots: &[usize], place: Place) {
        for &exam in exams {
            match kind {
                Kind::Fixed => self.push(Demand::Fixed(exam, in_order(slots)), place.clone()),
                Kind::Barred => self.push(Demand::Barred(exam, in_order(slots)), place.clone()),
                _ => self
                    .slots
                    .entry((kind, exam))
                    .or_default()
                    .add(slots, Some(place.clone())),
            }
        }
    }

    pub(super) fn add_cost(
        &mut self,
        exams: &[usize],
        slots: &[usize],
        cost: Rigidity,
        place: Place,
    ) {
        for &exam in exams {
            self.push(Demand::Cost(exam, in_order(slots), cost), place.clone());
        }
    }

    /// Exams that go together, or else stay apart.
    pub(super) fn add_group(&mut self, kind: Kind, exams: Vec<usize>, place: Place) {
        let exams = in_order(&exams);
        if exams.len() > 1 {
            let demand = if kind == Kind::Together {
                Demand::Together(exams)
            } else {
                Demand::Apart(exams)
            };
            self.push(demand, place);
        }
    }

    /// Each exam goes with each of the others, or stays apart from it. The others may share a slot.
    pub(super) fn add_pairs(
        &mut self,
        kind: Kind,
        exams: &[usize],
        others: &[usize],
        place: Place,
    ) {
        for &exam in exams {
            for &other in others {
                self.add_group(kind, vec![exam, other], place.clone());
            }
        }
    }

    pub(super) fn add_to_group(
        &mut self,
        kind: Kind,
        label: &str,
        exams: &[usize],
        place: Option<Place>,
    ) {
        let group = self.groups.entry((kind, label.to_lowercase()));
        let (_, collected) = group.or_insert_with(|| (label.into(), Collected::default()));
        collected.add(exams, place);
    }

    pub(super) fn add_speakers(&mut self, cell: &str, exams: &[usize], place: Option<Place>) {
        self.speakers.push((cell.into(), exams.to_vec(), place));
    }

    pub(super) fn add_seats(&mut self, slot: usize, seats: u64, places: Vec<Place>) {
        self.rules.push(Rule {
            demand: Demand::Seats(vec![slot], seats),
            places,
        });
    }

    pub(super) fn set_usual_seats(&mut self, seats: u64, place: Place) -> Read<()> {
        match self.usual_seats.replace((seats, place)) {
            Some((other, place)) if other != seats => {
                Err(format!("the slots already have {other} seats, by {place}"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn add_sizes(&mut self, exams: &[usize], size: u64) {
        self.sizes.extend(exams.iter().map(|&exam| (exam, size)));
    }

    pub(super) fn add_per_slot(&mut self, most: u64, place: Place) -> Read<()> {
        if most == 0 {
            return Err(NO_EXAMS.into());
        }
        self.push(Demand::PerSlot(most as usize), place);
        Ok(())
    }

    pub(super) fn add_to(mut self, term: &mut Term, per_slot: Option<usize>) -> Result<()> {
        for &(exam, size) in &self.sizes {
            term.exams[exam].size = size;
        }
        self.group_by_speaker(term);
        self.give_usual_seats(term.slots.len());

        term.rules = self.rules;
        for ((kind, exam), slots) in self.slots {
            let demand = if kind == Kind::Allowed {
                Demand::Allowed
            } else {
                Demand::Preferred
            };
            term.rules
                .push(slots.into_rule(|slots| demand(exam, slots)));
        }
        for ((kind, _), (label, exams)) in self
            .groups
            .into_iter()
            .filter(|(_, (_, exams))| exams.items.len() > 1)
        {
            term.rules.push(exams.into_rule(|exams| match kind {
                Kind::Together => Demand::Together(exams),
                Kind::Speaker => Demand::Speaker(label, exams),
                _ => Demand::Apart(exams),
            }));
        }

        if per_slot == Some(0) {
            return Err(wrong(NO_EXAMS));
        }
        let unplaced = lengths(term)
            .into_iter()
            .chain(per_slot.map(Demand::PerSlot));
        term.rules.extend(unplaced.map(|demand| Rule {
            demand,
            places: Vec::new(),
        }));
        Ok(())
    }

    fn group_by_speaker(&mut self, term: &Term) {
        let mut cells = std::mem::take(&mut self.speakers);
        let of_enrolments = term
            .exams
            .iter()
            .enumerate()
            .filter(|(_, exam)| !exam.speakers.is_empty());
        cells.extend(of_enrolments.map(|(at, exam)| (exam.speakers.clone(), vec![at], None)));

        let whole: BTreeSet<_> = cells.iter().map(|(cell, ..)| cell.to_lowercase()).collect();
        for (cell, exams, place) in &cells {
            for speaker in speakers(cell, &whole) {
                self.add_to_group(Kind::Speaker, &speaker, exams, place.clone());
            }
        }
    }

    fn give_usual_seats(&mut self, slot_count: usize) {
        let Some((seats, place)) = self.usual_seats.take() else {
            return;
        };
        let own = crate::term::seats_under(&self.rules, slot_count);
        let others: Vec<_> = (0..slot_count)
            .filter(|&slot| own[slot].is_none())
            .collect();
        if !others.is_empty() {
            self.push(Demand::Seats(others, seats), place);
        }
    }
}

const NO_EXAMS: &str = "the most exams in a slot must be at least 1";

fn in_order(items: &[usize]) -> Vec<usize> {
    BTreeSet::from_iter(items).into_iter().copied().collect()
}

/// The people in a cell. `Curie, Marie` is one, so a comma separates only full names, or names that
/// fill some cell of their own. `whole` has all cells, in lower case.
fn speakers(cell: &str, whole: &BTreeSet<String>) -> Vec<String> {
    let mut people = Vec::new();
    for item in cell.replace(" and ", ";").split([';', '|', '&', '\n']) {
        let parts: Vec<_> = item.split(',').map(str::trim).collect();
        let is_list = parts.iter().all(|part| part.contains(' '))
            || parts
                .iter()
                .any(|part| whole.contains(&part.to_lowercase()));
        if is_list {
            people.extend(parts.into_iter().map(String::from));
        } else {
            people.push(item.trim().into());
        }
    }
    people.retain(|person| !person.is_empty() && !cells::is_placeholder(person));
    people
}

/// An exam cannot be in a slot that is shorter, or that it would run on from into the next.
fn lengths(term: &Term) -> Vec<Demand> {
    let room = |at: usize| {
        let slot = &term.slots[at];
        let next = term
            .slots
            .get(at + 1)
            .filter(|next| next.day.is_some() && next.day == slot.day);
        slot.length
            .or_else(|| next?.start?.checked_sub(slot.start?))
    };

    let mut demands = Vec::new();
    for (at, exam) in term.exams.iter().enumerate() {
        let is_short = |&slot: &usize| {
            room(slot)
                .zip(exam.length)
                .is_some_and(|(room, length)| room < length)
        };
        let short: Vec<_> = (0..term.slots.len()).filter(is_short).collect();
        if !short.is_empty() {
            demands.push(Demand::TooLong(at, short));
        }
    }
    demands
}
