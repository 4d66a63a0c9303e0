//! The moves on a layout.
//!
//! Every move is an *exchange*: some groups of two slots change places. A *chain* is a least such
//! set that leaves no opponents in one slot, which is known as a Kempe chain.

use std::ops::Range;

use super::{BITS, Effect, LANES, Lanes, Layout, Spot};
use crate::spacing::problem::{Load, Price};

/// Two slots, and the chains between them.
#[derive(Default)]
pub(in crate::spacing) struct SlotPair {
    slots: [usize; 2],
    /// The second slot's nearness to each other one, less the first's.
    gradient: Vec<Lanes>,
    /// The positions of either slot that are in no chain yet.
    unreached: Vec<u64>,
    /// The groups of all chains so far.
    pub(in crate::spacing) groups: Vec<u32>,
}

impl Layout<'_> {
    /// Makes `pair` that of two different slots, with no chains yet.
    #[inline(always)]
    pub(in crate::spacing) fn open(&self, pair: &mut SlotPair, slots: [usize; 2]) {
        pair.slots = slots;
        pair.groups.clear();

        let [first, second] = slots.map(|slot| self.nearness_row(slot));
        pair.gradient.resize(self.stride, [0.0; LANES]);
        for ((gradient, first), second) in pair.gradient.iter_mut().zip(first).zip(second) {
            *gradient = std::array::from_fn(|lane| second[lane] - first[lane]);
        }

        // Two groups that change places are as near as before.
        pair.unreached.clear();
        for slot in slots {
            pair.gradient.as_flattened_mut()[slot] = 0.0;
            pair.unreached
                .extend(&self.taken[slot * self.words..][..self.words]);
        }
    }

    /// Adds one more chain to the pair's groups, and returns its range in them. Exchanging one
    /// chain leaves all others as they were. `words` is this layout's, as a constant where it is
    /// small.
    #[inline(always)]
    pub(in crate::spacing) fn next_chain(
        &self,
        pair: &mut SlotPair,
        words: usize,
    ) -> Option<Range<usize>> {
        let unreached = &mut pair.unreached[..2 * words];
        let occupant = |slot: usize, word: usize, bits: u64| {
            self.occupants[(slot * words + word) * BITS + bits.trailing_zeros() as usize]
        };

        let start = pair.groups.len();
        let seed = unreached.iter().position(|&bits| bits != 0)?;
        pair.groups.push(occupant(
            pair.slots[seed / words],
            seed % words,
            unreached[seed],
        ));
        unreached[seed] &= unreached[seed] - 1;

        let mut next = start;
        while let Some(&group) = pair.groups.get(next) {
            next += 1;
            let side = usize::from(self.spots[group as usize].slot as usize == pair.slots[0]);
            let across = pair.slots[side];
            let opponents =
                &self.opponents[(across * self.spots.len() + group as usize) * words..][..words];
            for word in 0..words {
                let mut found = opponents[word] & unreached[side * words + word];
                unreached[side * words + word] ^= found;
                while found != 0 {
                    pair.groups.push(occupant(across, word, found));
                    found &= found - 1;
                }
            }
        }
        Some(start..next)
    }

    /// 1 for a group in the pair's first slot, and −1 for one in the second.
    #[inline(always)]
    fn direction(&self, pair: &SlotPair, group: u32) -> i64 {
        if self.spots[group as usize].slot as usize == pair.slots[0] {
            1
        } else {
            -1
        }
    }

    /// How an exchange changes the spacing between these groups and those of all other slots.
    #[inline(always)]
    pub(in crate::spacing) fn outer_change(&self, pair: &SlotPair, groups: &[u32]) -> f32 {
        let mut sums = [0.0; LANES];
        for &group in groups {
            let direction = self.direction(pair, group) as f32;
            for (shared, gradient) in self.shared_row(group as usize).iter().zip(&pair.gradient) {
                for lane in 0..LANES {
                    sums[lane] += direction * shared[lane] * gradient[lane];
                }
            }
        }
        total(sums)
    }

    /// The effect of exchanging these chains, whose outer change is known, if the rules allow it.
    #[inline(always)]
    pub(in crate::spacing) fn effect(
        &self,
        pair: &SlotPair,
        groups: &[u32],
        outer_change: f32,
    ) -> Option<Effect> {
        let problem = self.problem;
        let [first, second] = pair.slots;

        let mut effect = Effect::default();
        let mut arrivals = 0;
        for &group in groups {
            let own = &problem.groups[group as usize];
            let direction = self.direction(pair, group);
            arrivals += direction;
            effect.load = effect.load.plus(direction, &own.load);
            if !own.prices.is_empty() {
                let [from, to]: [Price; 2] = pair.slots.map(|slot| own.prices[slot]);
                effect.charges += direction * (to.charge - from.charge);
                effect.further_risk += direction as f64 * (to.risk - from.risk);
            }
        }

        let first_load = self.loads[first].plus(-1, &effect.load);
        let second_load = self.loads[second].plus(1, &effect.load);
        let is_allowed = self.charges + effect.charges <= problem.limits.most_charged as i64
            && problem.fits(first, &first_load)
            && problem.fits(second, &second_load)
            && (-self.free_positions(first)..=self.free_positions(second)).contains(&arrivals);
        if !is_allowed {
            return None;
        }

        // Students who no longer have two exams in one of the slots have one in each.
        effect.spacing = outer_change.into();
        if problem.allows_clashes() {
            let clashes = self.clash_change(pair, groups);
            effect.further_risk += clashes;
            effect.spacing -= clashes * problem.nearness.costs[first][second] as f64;
        }

        let risk = |load: &Load| problem.estimate.of_slot(&load.moments);
        let before = risk(&self.loads[first]) + risk(&self.loads[second]);
        effect.risk = risk(&first_load) + risk(&second_load) - before + effect.further_risk;
        Some(effect)
    }

    fn clash_change(&self, pair: &SlotPair, groups: &[u32]) -> f64 {
        let [first, second] = pair.slots;
        let mut change = 0.0;
        for (at, &group) in groups.iter().enumerate() {
            let direction = self.direction(pair, group);
            let shared = self.shared_row(group as usize).as_flattened();
            change += direction as f64 * f64::from(shared[second] - shared[first]);

            // That has counted each pair of movers twice, though nothing changes between them.
            for &other in &groups[..at] {
                if let Some(link) = self.problem.groups[group as usize].link_to(other as usize) {
                    let alike = direction * self.direction(pair, other);
                    change += 2.0 * alike as f64 * f64::from(link.students);
                }
            }
        }
        change
    }

    /// Makes the exchange whose effect this is.
    #[inline(always)]
    pub(in crate::spacing) fn exchange(
        &mut self,
        pair: &SlotPair,
        groups: &[u32],
        effect: &Effect,
    ) {
        let [first, second] = pair.slots;
        self.spacing += effect.spacing;
        self.further_risk += effect.further_risk;
        self.charges += effect.charges;
        self.loads[first] = self.loads[first].plus(-1, &effect.load);
        self.loads[second] = self.loads[second].plus(1, &effect.load);

        // All leave before any arrives, since a slot may be full.
        self.vacated.clear();
        for &group in groups {
            let spot = self.vacate(group as usize);
            self.vacated.push(spot);
        }
        for (at, &group) in groups.iter().enumerate() {
            let from = self.vacated[at];
            self.occupy(group as usize, first + second - from.slot as usize);
            self.tell_links_of_move(group as usize, from);
        }
    }

    /// [`Layout::tell_links`] for both spots in one pass, which is where most time goes. Bits are
    /// flipped, so it does not matter who is told first when one takes the position of another.
    #[inline(always)]
    fn tell_links_of_move(&mut self, group: usize, from: Spot) {
        let to = self.spots[group];
        let (old_word, old_bit) = self.bit_of(from);
        let (new_word, new_bit) = self.bit_of(to);
        let width = self.stride * LANES;
        let words = self.words;
        let shared = self.shared.as_flattened_mut();
        let opponents = &mut self.opponents[..];

        for link in &self.problem.groups[group].links {
            let other = link.other as usize;
            shared[other * width + from.slot as usize] -= link.students;
            shared[other * width + to.slot as usize] += link.students;
            if link.is_opposed {
                opponents[old_word + other * words] ^= old_bit;
                opponents[new_word + other * words] ^= new_bit;
            }
        }
    }
}

/// Added by halves, which takes three instructions.
#[inline(always)]
fn total(lanes: Lanes) -> f32 {
    let four: [f32; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (four[0] + four[2]) + (four[1] + four[3])
}
