//! A timetable's rigidity, exactly as `solve` would state it.
//!
//! It has two parts. The *risk* is the penalties of the pairs that share a slot, and any stated
//! costs of slots. Each preference that is not met adds so much more that preferences come first.

use std::collections::BTreeMap;

use robcol::Decimal;
use robcol::formats::PenaltyRule;

use crate::rules::Demand;
use crate::term::Term;

/// Counted in twelfth decimals, as the penalties of probabilities are.
pub(crate) type Rigidity = u128;
pub(crate) const DECIMALS: i32 = 12;
pub(crate) const ONE: Rigidity = 10u128.pow(DECIMALS as u32);

/// A term with only one pair that could share a slot would give it an infinite penalty.
const GREATEST_PROBABILITY: f64 = 0.999_999;

pub(crate) struct Penalties<'a> {
    pub(crate) term: &'a Term,
    pub(crate) rule: PenaltyRule,
    /// The sum of the products of head counts, over the pairs that share no student. At least 1.
    pub(crate) total_product: u128,
    /// What a preference adds if it is not met.
    pub(crate) preference_cost: Rigidity,
    /// By exam and slot.
    pub(crate) slot_costs: BTreeMap<(usize, usize), Rigidity>,
    preferred: BTreeMap<usize, &'a [usize]>,
}

impl<'a> Penalties<'a> {
    pub(crate) fn new(term: &'a Term, rule: PenaltyRule) -> Self {
        let mut slot_costs = BTreeMap::new();
        let mut preferred = BTreeMap::new();
        for stated in &term.rules {
            match &stated.demand {
                Demand::Cost(exam, slots, cost) => {
                    for &slot in slots {
                        *slot_costs.entry((*exam, slot)).or_default() += cost;
                    }
                }
                Demand::Preferred(exam, slots) => {
                    preferred.insert(*exam, &slots[..]);
                }
                _ => {}
            }
        }

        let total_product = total_product(term).max(1);
        let all_pairs = match rule {
            PenaltyRule::Product => total_product,
            PenaltyRule::Unit => (term.exams.len() as u128).pow(2) / 2,
            PenaltyRule::Clashes => term
                .overlaps
                .iter()
                .map(|overlap| u128::from(overlap.students))
                .sum(),
            // Probabilities add up to 1.
            _ => 1,
        };

        // A power of ten leaves the digits of the risk to be read.
        let mut preference_cost = ONE;
        while preference_cost < all_pairs * ONE {
            preference_cost *= 10;
        }
        Self {
            term,
            rule,
            total_product,
            preference_cost,
            slot_costs,
            preferred,
        }
    }

    /// What two exams add if they share a slot.
    pub(crate) fn of_pair(&self, u: usize, v: usize) -> Rigidity {
        match self.rule {
            PenaltyRule::Probability => {
                let probability = product(self.term, u, v) as f64 / self.total_product as f64;
                let penalty = -(-probability.min(GREATEST_PROBABILITY)).ln_1p();
                (penalty * ONE as f64).round() as Rigidity
            }
            PenaltyRule::Product => product(self.term, u, v) * ONE,
            PenaltyRule::Unit => ONE,
            PenaltyRule::Clashes => Rigidity::from(self.term.shared(u, v)) * ONE,
            _ => 0,
        }
    }

    /// What the pairs among these exams add.
    pub(crate) fn within(&self, exams: &[usize]) -> Rigidity {
        let mut total = 0;
        for (at, &v) in exams.iter().enumerate() {
            total += exams[..at]
                .iter()
                .map(|&u| self.of_pair(u, v))
                .sum::<Rigidity>();
        }
        total
    }

    pub(crate) fn slot_cost(&self, exam: usize, slot: usize) -> Rigidity {
        self.slot_costs.get(&(exam, slot)).copied().unwrap_or(0)
    }

    /// The part of the risk that is from pairs.
    pub(crate) fn of_pairs(&self, timetable: &[usize]) -> Rigidity {
        let mut by_slot = vec![Vec::new(); self.term.slots.len()];
        for (exam, &slot) in timetable.iter().enumerate() {
            by_slot[slot].push(exam);
        }
        by_slot.iter().map(|exams| self.within(exams)).sum()
    }

    pub(crate) fn risk(&self, timetable: &[usize]) -> Rigidity {
        let placed = timetable.iter().enumerate();
        let for_slots: Rigidity = placed.map(|(exam, &slot)| self.slot_cost(exam, slot)).sum();
        self.of_pairs(timetable) + for_slots
    }

    pub(crate) fn rigidity(&self, timetable: &[usize]) -> Rigidity {
        self.risk(timetable)
            + self.preference_cost * self.unmet_preferences(timetable).len() as u128
    }

    pub(crate) fn preference_count(&self) -> usize {
        self.preferred.len()
    }

    /// Whether the exam prefers other slots to this one.
    pub(crate) fn is_unwanted(&self, exam: usize, slot: usize) -> bool {
        self.preferred
            .get(&exam)
            .is_some_and(|slots| !slots.contains(&slot))
    }

    /// The exams that are not in a slot that they prefer.
    pub(crate) fn unmet_preferences(&self, timetable: &[usize]) -> Vec<usize> {
        let exams = self.preferred.keys().copied();
        exams
            .filter(|&exam| self.is_unwanted(exam, timetable[exam]))
            .collect()
    }

    /// The costs of slots, with those of preferences added.
    pub(crate) fn all_slot_costs(&self) -> BTreeMap<(usize, usize), Rigidity> {
        let mut costs = self.slot_costs.clone();
        for &exam in self.preferred.keys() {
            for slot in (0..self.term.slots.len()).filter(|&slot| self.is_unwanted(exam, slot)) {
                *costs.entry((exam, slot)).or_default() += self.preference_cost;
            }
        }
        costs
    }
}

fn product(term: &Term, u: usize, v: usize) -> u128 {
    u128::from(term.exams[u].head_count() * term.exams[v].head_count())
}

fn total_product(term: &Term) -> u128 {
    let head_counts = || term.exams.iter().map(|exam| u128::from(exam.head_count()));
    let squares: u128 = head_counts().map(|count| count * count).sum();
    let of_all_pairs = (head_counts().sum::<u128>().pow(2) - squares) / 2;

    let overlapping = term
        .overlaps
        .iter()
        .map(|overlap| product(term, overlap.exams.0, overlap.exams.1));
    of_all_pairs - overlapping.sum::<u128>()
}

/// The rigidity as a decimal, rounded down to the 19 digits that one holds.
pub(crate) fn decimal(mut rigidity: Rigidity) -> Decimal {
    let mut exponent = -DECIMALS;
    while rigidity >= 10u128.pow(19) {
        rigidity /= 10;
        exponent += 1;
    }
    Decimal::new(rigidity as u64, exponent)
}

/// `count` times 10 to the power, rounded down.
pub(crate) fn of_units(count: u128, exponent: i32) -> Rigidity {
    let shift = exponent + DECIMALS;
    let factor = 10u128.saturating_pow(shift.unsigned_abs());
    if shift >= 0 {
        count.saturating_mul(factor)
    } else {
        count / factor
    }
}
