//! The problem of spacing as its searches see it: on [groups](crate::groups) of exams.

use std::collections::BTreeMap;

use robcol::formats::PenaltyRule;

use super::risk::{Moments, RiskEstimate};
use super::{Limits, Nearness, Solution};
use crate::Timetable;
use crate::groups::Groups;
use crate::penalties::{ONE, Penalties};
use crate::requirements::Requirements;
use crate::term::Term;

/// The charge for a slot that is not allowed. It is above any limit, and sums of it do not
/// overflow.
pub(super) const BARRED: i64 = 1 << 40;

pub(crate) struct Problem<'a> {
    pub(super) penalties: &'a Penalties<'a>,
    pub(super) nearness: &'a Nearness,
    pub(super) limits: &'a Limits,
    pub(super) groups: Vec<Group>,
    group_of: Vec<usize>,
    /// The most that each slot can hold.
    pub(super) seats: Vec<i64>,
    pub(super) per_slot: i64,
    pub(super) estimate: RiskEstimate,
}

pub(super) struct Group {
    pub(super) exams: Vec<usize>,
    /// In the order of the other groups.
    pub(super) links: Vec<Link>,
    pub(super) load: Load,
    /// One for each slot, or none if all slots are alike to it.
    pub(super) prices: Vec<Price>,
}

/// What ties a group to another.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) other: u32,
    /// The pairs of their exams that one student sits. Sums of these are exact in a float.
    pub(super) students: f32,
    /// The two cannot share a slot.
    pub(super) is_opposed: bool,
}

/// What groups bring to a slot.
#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    pub(super) seats: i64,
    pub(super) exams: i64,
    pub(super) moments: Moments,
}

/// What a group pays for a slot.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Price {
    pub(super) charge: i64,
    pub(super) risk: f64,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(
        penalties: &'a Penalties,
        requirements: &Requirements,
        nearness: &'a Nearness,
        limits: &'a Limits,
    ) -> Self {
        let term = penalties.term;
        let Groups { members, group_of } = Groups::of(requirements);
        let estimate = RiskEstimate::new(penalties);
        let links = links(term, requirements, &group_of, members.len());
        let group = |(exams, links): (Vec<usize>, Vec<Link>)| Group {
            load: Load {
                seats: term.size_of(&exams) as i64,
                exams: exams.len() as i64,
                moments: estimate.moments_of(&exams),
            },
            prices: prices(&exams, penalties, requirements, limits),
            exams,
            links,
        };

        let room = |most: Option<u64>| {
            most.and_then(|most| most.try_into().ok())
                .unwrap_or(i64::MAX)
        };
        Self {
            penalties,
            nearness,
            limits,
            groups: members.into_iter().zip(links).map(group).collect(),
            group_of,
            seats: requirements
                .seats
                .iter()
                .map(|&seats| room(seats))
                .collect(),
            per_slot: room(requirements.per_slot.map(|most| most as u64)),
            estimate,
        }
    }

    pub(super) fn term(&self) -> &'a Term {
        self.penalties.term
    }

    pub(super) fn slot_count(&self) -> usize {
        self.seats.len()
    }

    pub(super) fn allows_clashes(&self) -> bool {
        self.penalties.rule == PenaltyRule::Clashes
    }

    /// Whether a slot's seats or its number of exams are limited.
    pub(super) fn has_room_limits(&self) -> bool {
        self.per_slot < i64::MAX || self.seats.iter().any(|&seats| seats < i64::MAX)
    }

    #[inline]
    pub(super) fn fits(&self, slot: usize, load: &Load) -> bool {
        load.seats <= self.seats[slot] && load.exams <= self.per_slot
    }

    /// Each group's slot in the timetable.
    pub(super) fn slots_in(&self, timetable: &[usize]) -> Vec<usize> {
        self.groups
            .iter()
            .map(|group| timetable[group.exams[0]])
            .collect()
    }

    pub(super) fn timetable(&self, slots: &[usize]) -> Timetable {
        self.group_of.iter().map(|&group| slots[group]).collect()
    }

    pub(super) fn solution(&self, slots: Vec<usize>) -> Solution {
        let cost = self
            .nearness
            .total(self.term(), |exam| Some(slots[self.group_of[exam]]));
        Solution { slots, cost }
    }

    /// Whether the exact risk is within the cap.
    pub(super) fn is_within_cap(&self, slots: &[usize]) -> bool {
        let risk = || self.penalties.risk(&self.timetable(slots));
        self.limits.most_risk.is_none_or(|most| risk() <= most)
    }
}

impl Group {
    #[inline]
    pub(super) fn price(&self, slot: usize) -> Price {
        self.prices.get(slot).copied().unwrap_or_default()
    }

    pub(super) fn link_to(&self, other: usize) -> Option<&Link> {
        let found = self
            .links
            .binary_search_by_key(&(other as u32), |link| link.other);
        found.ok().map(|at| &self.links[at])
    }

    /// The pairs of exams that its students have with other groups.
    pub(super) fn shared_students(&self) -> f64 {
        self.links.iter().map(|link| f64::from(link.students)).sum()
    }
}

impl Load {
    /// This with `other` added once, or with a `sign` of −1 taken away.
    #[inline]
    pub(super) fn plus(&self, sign: i64, other: &Self) -> Self {
        Self {
            seats: self.seats + sign * other.seats,
            exams: self.exams + sign * other.exams,
            moments: std::array::from_fn(|at| self.moments[at] + sign as f64 * other.moments[at]),
        }
    }
}

fn links(
    term: &Term,
    requirements: &Requirements,
    group_of: &[usize],
    group_count: usize,
) -> Vec<Vec<Link>> {
    let mut links = vec![BTreeMap::new(); group_count];
    let mut tie = |(u, v): (usize, usize), students: u64, is_opposed: bool| {
        for (own, other) in [(group_of[u], group_of[v]), (group_of[v], group_of[u])] {
            if own != other {
                let untied = Link {
                    other: other as u32,
                    students: 0.0,
                    is_opposed: false,
                };
                let link = links[own].entry(other).or_insert(untied);
                link.students += students as f32;
                link.is_opposed |= is_opposed;
            }
        }
    };

    for overlap in &term.overlaps {
        tie(overlap.exams, overlap.students, false);
    }
    for &pair in &requirements.apart {
        tie(pair, 0, true);
    }
    links
        .into_iter()
        .map(|own| own.into_values().collect())
        .collect()
}

fn prices(
    exams: &[usize],
    penalties: &Penalties,
    requirements: &Requirements,
    limits: &Limits,
) -> Vec<Price> {
    let mut prices = vec![Price::default(); requirements.seats.len()];
    for (slot, price) in prices.iter_mut().enumerate() {
        for &exam in exams {
            price.charge += limits.charges[exam][slot] as i64;
            price.risk += penalties.slot_cost(exam, slot) as f64 / ONE as f64;
        }
        if !requirements.allows(exams, slot) {
            price.charge = BARRED;
        }
    }

    if prices.iter().all(|price| *price == Price::default()) {
        prices.clear();
    }
    prices
}
