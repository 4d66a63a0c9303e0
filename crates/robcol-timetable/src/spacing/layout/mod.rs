//! A timetable in the making, with the tables from which moves are found and priced.
//!
//! A group has a *position* in its slot, so the opponents that another has there are the bits of a
//! word or two.

mod exchanges;

pub(super) use self::exchanges::SlotPair;
use super::problem::{Load, Problem};

/// The floats that one instruction works on.
const LANES: usize = 8;
type Lanes = [f32; LANES];

/// A slot has positions for at least this many times the groups of an average one.
const POSITIONS_FACTOR: usize = 2;
const BITS: usize = u64::BITS as usize;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Spot {
    slot: u32,
    position: u32,
}

/// The spot of a group that has none.
const NOWHERE: Spot = Spot {
    slot: u32::MAX,
    position: 0,
};

pub(super) struct Layout<'a> {
    problem: &'a Problem<'a>,
    /// The words that hold one slot's positions.
    words: usize,
    spots: Vec<Spot>,
    /// By slot and position, the group that is there.
    occupants: Vec<u32>,
    /// By slot, the positions that are taken.
    taken: Vec<u64>,
    /// By slot and group, the positions of its opponents.
    opponents: Vec<u64>,
    /// The lanes that hold a float for each slot.
    stride: usize,
    /// By group and slot, the students that they share.
    shared: Vec<Lanes>,
    /// By slot and slot.
    nearness: Vec<Lanes>,
    loads: Vec<Load>,
    /// The totals of the groups that have a slot.
    pub(super) spacing: f64,
    charges: i64,
    /// The costs of slots and of clashes, which the moments do not cover.
    further_risk: f64,
    /// Where the groups of the last exchange came from.
    vacated: Vec<Spot>,
}

/// What an exchange, or giving a group a slot, would change.
#[derive(Default)]
pub(super) struct Effect {
    pub(super) spacing: f64,
    pub(super) risk: f64,
    further_risk: f64,
    charges: i64,
    /// What goes from the first slot to the second.
    load: Load,
}

impl<'a> Layout<'a> {
    /// An empty one, which could hold `start`.
    pub(super) fn new(problem: &'a Problem, start: &[usize]) -> Self {
        let n = problem.groups.len();
        let k = problem.slot_count();
        let mut counts = vec![0; k];
        for &slot in start {
            counts[slot] += 1;
        }
        let fullest = counts.into_iter().max().unwrap_or(0);
        let words = (POSITIONS_FACTOR * n / k + 1).max(fullest).div_ceil(BITS);

        let stride = k.div_ceil(LANES);
        let mut nearness = vec![[0.0; LANES]; k * stride];
        for (row, costs) in nearness.chunks_mut(stride).zip(&problem.nearness.costs) {
            for (entry, &cost) in row.as_flattened_mut().iter_mut().zip(costs) {
                *entry = cost as f32;
            }
        }

        Self {
            problem,
            words,
            spots: vec![NOWHERE; n],
            occupants: vec![0; k * words * BITS],
            taken: vec![0; k * words],
            opponents: vec![0; k * n * words],
            stride,
            shared: vec![[0.0; LANES]; n * stride],
            nearness,
            loads: vec![Load::default(); k],
            spacing: 0.0,
            charges: 0,
            further_risk: 0.0,
            vacated: Vec::new(),
        }
    }

    pub(super) fn words(&self) -> usize {
        self.words
    }

    /// Each group's slot, once all have one.
    pub(super) fn slots(&self) -> impl Iterator<Item = usize> + '_ {
        self.spots.iter().map(|spot| spot.slot as usize)
    }

    /// The estimate of the risk, if the groups without a slot, which have this load, were spread
    /// evenly.
    #[inline]
    pub(super) fn risk(&self, unplaced: &Load) -> f64 {
        let estimate = &self.problem.estimate;
        let share = unplaced
            .moments
            .map(|moment| moment / self.loads.len() as f64);
        let of_slot =
            |load: &Load| estimate.of_slot(&std::array::from_fn(|at| load.moments[at] + share[at]));
        self.loads.iter().map(of_slot).sum::<f64>() - estimate.of_single_exams + self.further_risk
    }

    #[inline]
    fn shared_row(&self, group: usize) -> &[Lanes] {
        &self.shared[group * self.stride..][..self.stride]
    }

    #[inline]
    fn nearness_row(&self, slot: usize) -> &[Lanes] {
        &self.nearness[slot * self.stride..][..self.stride]
    }

    /// Whether the slot has a group that this one cannot share it with.
    pub(super) fn has_opponents_in(&self, group: usize, slot: usize) -> bool {
        let words = &self.opponents[(slot * self.spots.len() + group) * self.words..][..self.words];
        words.iter().any(|&word| word != 0)
    }

    /// The slot's groups.
    pub(super) fn members(&self, slot: usize) -> impl Iterator<Item = u32> + '_ {
        let words = &self.taken[slot * self.words..][..self.words];
        positions(words).map(move |position| self.occupants[slot * self.words * BITS + position])
    }

    #[inline]
    fn free_positions(&self, slot: usize) -> i64 {
        let words = &self.taken[slot * self.words..][..self.words];
        words.iter().map(|word| i64::from(word.count_zeros())).sum()
    }

    /// What giving the group this slot would add, if it has room. Opponents are not considered.
    pub(super) fn placing(&self, group: usize, slot: usize) -> Option<Effect> {
        let effect = self.presence(group, slot);
        let has_room = self
            .problem
            .fits(slot, &self.loads[slot].plus(1, &effect.load))
            && self.free_positions(slot) > 0;
        has_room.then_some(effect)
    }

    /// What the group adds by being in the slot.
    fn presence(&self, group: usize, slot: usize) -> Effect {
        let own = &self.problem.groups[group];
        let price = own.price(slot);
        let clashes = self.shared_row(group).as_flattened()[slot];
        let further_risk = price.risk + f64::from(clashes);

        let estimate = &self.problem.estimate;
        let before = &self.loads[slot];
        let of_pairs = estimate.of_slot(&before.plus(1, &own.load).moments)
            - estimate.of_slot(&before.moments);
        Effect {
            spacing: dot(self.shared_row(group), self.nearness_row(slot)).into(),
            risk: of_pairs + further_risk,
            further_risk,
            charges: price.charge,
            load: own.load,
        }
    }

    /// Gives a group without a slot this one.
    pub(super) fn place(&mut self, group: usize, slot: usize) {
        self.count_presence(group, slot, 1);
        self.occupy(group, slot);
        self.tell_links(group, self.spots[group], 1.0);
    }

    /// Takes a group's slot away.
    pub(super) fn lift(&mut self, group: usize) {
        let spot = self.vacate(group);
        self.tell_links(group, spot, -1.0);
        self.count_presence(group, spot.slot as usize, -1);
    }

    fn count_presence(&mut self, group: usize, slot: usize, sign: i64) {
        let effect = self.presence(group, slot);
        self.spacing += sign as f64 * effect.spacing;
        self.further_risk += sign as f64 * effect.further_risk;
        self.charges += sign * effect.charges;
        self.loads[slot] = self.loads[slot].plus(sign, &effect.load);
    }

    /// The group has come to the spot, or with a `sign` of −1 has left it.
    fn tell_links(&mut self, group: usize, spot: Spot, sign: f32) {
        let (word, bit) = self.bit_of(spot);
        for link in &self.problem.groups[group].links {
            let other = link.other as usize;
            self.shared.as_flattened_mut()[other * self.stride * LANES + spot.slot as usize] +=
                sign * link.students;
            self.opponents[word + other * self.words] ^= bit * u64::from(link.is_opposed);
        }
    }

    /// Where the first group has this spot among its opponents: a word, and a bit of it.
    #[inline(always)]
    fn bit_of(&self, spot: Spot) -> (usize, u64) {
        let first = spot.slot as usize * self.spots.len() * self.words;
        (
            first + spot.position as usize / BITS,
            1 << (spot.position as usize % BITS),
        )
    }

    /// Gives the group the slot's first free position. There must be one.
    #[inline(always)]
    fn occupy(&mut self, group: usize, slot: usize) {
        let mut word = slot * self.words;
        while self.taken[word] == u64::MAX {
            word += 1;
        }
        let bit = self.taken[word].trailing_ones() as usize;
        self.taken[word] |= 1 << bit;
        self.occupants[word * BITS + bit] = group as u32;

        let position = (word - slot * self.words) * BITS + bit;
        self.spots[group] = Spot {
            slot: slot as u32,
            position: position as u32,
        };
    }

    #[inline(always)]
    fn vacate(&mut self, group: usize) -> Spot {
        let spot = std::mem::replace(&mut self.spots[group], NOWHERE);
        let position = spot.position as usize;
        self.taken[spot.slot as usize * self.words + position / BITS] &= !(1 << (position % BITS));
        spot
    }
}

/// The bits that are set, counted through all words.
fn positions(words: &[u64]) -> impl Iterator<Item = usize> + '_ {
    words.iter().enumerate().flat_map(|(word, &bits)| {
        let without_lowest = |&bits: &u64| Some(bits & bits.wrapping_sub(1));
        let remainders =
            std::iter::successors(Some(bits), without_lowest).take_while(|&bits| bits != 0);
        remainders.map(move |bits| word * BITS + bits.trailing_zeros() as usize)
    })
}

fn dot(left: &[Lanes], right: &[Lanes]) -> f32 {
    let pairs = left.as_flattened().iter().zip(right.as_flattened());
    pairs.map(|(left, right)| left * right).sum()
}
