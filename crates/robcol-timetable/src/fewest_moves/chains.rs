//! Short repairs, by chains of ejections.
//!
//! A group is put into a slot, and drives out those that cannot share it. Each of them then takes
//! the slot where it drives out the least, and so on. A first chain starts from the old timetable.
//! Later ones each send a moved group home, and are undone if they end with more moves.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol::Stop;

use super::Repair;
use crate::groups::Groups;
use crate::read::Published;
use crate::requirements::Requirements;

/// The first chain is given up after this many steps for each group.
const FIRST_STEPS: usize = 200;
/// A later one is given up after this many steps, or once it has added this many moves.
const LATER_STEPS: usize = 60;
const MOST_ADDED_MOVES: usize = 4;
/// One chain in this many is kept though it adds a move.
const CHAINS_PER_STEP_BACK: u32 = 30;
/// The search ends after this many chains without a gain, for each move of the best repair.
const IDLE_CHAINS: usize = 3_000;

/// In moves: what an ejection costs beside any move, and how much more each time that its group has
/// been driven out in this chain. The second keeps a chain from going round in circles.
const EJECTION_COST: f64 = 0.7;
const REPEAT_COST: f64 = 1.0;
/// What a slot without room costs, and the most that chance adds to any.
const CROWDING_COST: f64 = 2.0;
const NOISE: f64 = 0.8;

/// Replaces the repair's timetable if one with fewer moves is found.
pub(super) fn improve(
    repair: &mut Repair,
    requirements: &Requirements,
    old: &Published,
    seed: u64,
    stop: &Stop,
) {
    let groups = Groups::of(requirements);
    let mut chains = Chains::new(requirements, &groups, old, seed);
    let mut fewest = repair.moves(old);

    // If the first chain fails or does worse, the known repair is the start.
    chains.start_from(|_| None);
    let first_steps = FIRST_STEPS * groups.members.len();
    if !chains.follow(first_steps, usize::MAX, stop) || chains.moves > fewest {
        chains.start_from(|group| Some(repair.timetable[groups.members[group][0]]));
    }

    let mut idle = 0;
    loop {
        if chains.moves < fewest {
            fewest = chains.moves;
            repair.timetable =
                groups.timetable(&Vec::from_iter(chains.slots.iter().flatten().copied()));
            idle = 0;
        }
        if fewest <= repair.least_moves || idle > IDLE_CHAINS * fewest || stop.is_raised() {
            return;
        }
        chains.try_another(stop);
        idle += 1;
    }
}

struct Group {
    opponents: Vec<usize>,
    seats: u64,
    exams: usize,
    /// For each slot, its exams that have moved if it is there, unless it may not be.
    moves: Vec<Option<usize>>,
    /// The slot with the fewest.
    home: usize,
    /// Some slot has more. That is not so for a new exam, or for one whose slot is gone.
    has_home: bool,
}

struct Chains<'a> {
    requirements: &'a Requirements,
    groups: Vec<Group>,
    /// Those of an average group, and at least 1.
    mean_seats: f64,
    slots: Vec<Option<usize>>,
    /// For each slot, its seats and its exams.
    loads: Vec<(u64, usize)>,
    /// Those of the groups that have a slot.
    moves: usize,
    /// The groups that have none.
    ejected: Vec<usize>,
    /// How often each group has been driven out in this chain.
    ejections: Vec<u32>,
    /// Each change of this chain: a group, and its slot before.
    changes: Vec<(usize, Option<usize>)>,
    random: Xoshiro256PlusPlus,
}

impl<'a> Chains<'a> {
    fn new(requirements: &'a Requirements, groups: &Groups, old: &Published, seed: u64) -> Self {
        let slot_count = requirements.seats.len();
        let group = |exams: &Vec<usize>| {
            let moves_in = |slot: usize| {
                let is_allowed = requirements.allows(exams, slot);
                is_allowed.then(|| {
                    exams
                        .iter()
                        .filter(|&&exam| old.placements[exam].is_moved_by(slot))
                        .count()
                })
            };
            let moves: Vec<_> = (0..slot_count).map(moves_in).collect();
            let home = (0..slot_count)
                .min_by_key(|&slot| moves[slot].unwrap_or(usize::MAX))
                .unwrap_or(0);
            Group {
                opponents: Vec::new(),
                seats: exams.iter().map(|&exam| requirements.sizes[exam]).sum(),
                exams: exams.len(),
                home,
                has_home: moves.iter().any(|&other| other > moves[home]),
                moves,
            }
        };

        let mut all: Vec<_> = groups.members.iter().map(group).collect();
        for (a, b) in groups.opposed(requirements) {
            all[a].opponents.push(b);
            all[b].opponents.push(a);
        }
        Self {
            requirements,
            mean_seats: (requirements.sizes.iter().sum::<u64>() as f64 / all.len() as f64).max(1.0),
            slots: vec![None; all.len()],
            loads: vec![(0, 0); slot_count],
            moves: 0,
            ejected: Vec::new(),
            ejections: vec![0; all.len()],
            changes: Vec::new(),
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            groups: all,
        }
    }

    /// Puts each group where `slot_of` says, or else at home.
    fn start_from(&mut self, slot_of: impl Fn(usize) -> Option<usize>) {
        for group in 0..self.groups.len() {
            self.set(group, None);
        }
        self.ejected.clear();

        for group in 0..self.groups.len() {
            match slot_of(group) {
                Some(slot) => self.set(group, Some(slot)),
                None if self.groups[group].has_home => self.force(group, self.groups[group].home),
                None => self.ejected.push(group),
            }
        }
    }

    fn is_at_home(&self, group: usize) -> bool {
        let own = &self.groups[group];
        own.has_home && self.slots[group].is_some_and(|slot| own.moves[slot] == own.moves[own.home])
    }

    /// Sends a group that has moved home, or on to another slot.
    fn try_another(&mut self, stop: &Stop) {
        for (group, _) in self.changes.drain(..) {
            self.ejections[group] = 0;
        }
        let before = self.moves;

        let away: Vec<_> = (0..self.groups.len())
            .filter(|&group| !self.is_at_home(group))
            .collect();
        let Some(&group) = away.get(self.random.random_range(0..away.len().max(1))) else {
            return;
        };
        self.eject(group);
        if self.groups[group].has_home && self.random.random() {
            self.ejected.clear();
            self.force(group, self.groups[group].home);
        }

        let is_whole = self.follow(LATER_STEPS, before + MOST_ADDED_MOVES, stop);
        let tolerated = usize::from(self.random.random_ratio(1, CHAINS_PER_STEP_BACK));
        if !is_whole || self.moves > before + tolerated {
            self.undo();
        }
    }

    fn undo(&mut self) {
        self.ejected.clear();
        for (group, slot) in std::mem::take(&mut self.changes).into_iter().rev() {
            self.ejections[group] = 0;
            self.set(group, slot);
        }
        self.changes.clear();
    }

    /// Gives slots to the ejected groups, and tells whether all then have one.
    fn follow(&mut self, steps: usize, most_moves: usize, stop: &Stop) -> bool {
        for _ in stop.during(0..steps) {
            if self.ejected.is_empty() || self.moves + self.ejected.len() > most_moves {
                break;
            }
            let group = self
                .ejected
                .swap_remove(self.random.random_range(0..self.ejected.len()));
            let slot = self.cheapest_slot(group);
            self.force(group, slot);
        }
        self.ejected.is_empty()
    }

    fn cheapest_slot(&mut self, group: usize) -> usize {
        let own = &self.groups[group];
        let mut costs = vec![0.0; self.loads.len()];
        let mut loads = self.loads.clone();
        for &other in &own.opponents {
            if let Some(slot) = self.slots[other] {
                let moves = if self.is_at_home(other) {
                    self.groups[other].exams
                } else {
                    0
                };
                costs[slot] +=
                    moves as f64 + EJECTION_COST + REPEAT_COST * f64::from(self.ejections[other]);
                loads[slot].0 -= self.groups[other].seats;
                loads[slot].1 -= self.groups[other].exams;
            }
        }

        let mut cheapest = (own.home, f64::INFINITY);
        for (slot, moves) in own.moves.iter().enumerate() {
            let Some(moves) = moves else { continue };
            let mut cost = costs[slot] + *moves as f64 + NOISE * self.random.random::<f64>();
            if !self.has_room(slot, loads[slot], own) {
                let excess = self.excess_seats(slot, loads[slot].0 + own.seats);
                cost += CROWDING_COST + excess as f64 / self.mean_seats;
            }
            if cost < cheapest.1 && self.has_room(slot, (0, 0), own) {
                cheapest = (slot, cost);
            }
        }
        cheapest.0
    }

    fn has_room(&self, slot: usize, (seats, exams): (u64, usize), group: &Group) -> bool {
        self.requirements.seats[slot].is_none_or(|most| seats + group.seats <= most)
            && self
                .requirements
                .per_slot
                .is_none_or(|most| exams + group.exams <= most)
    }

    fn excess_seats(&self, slot: usize, needed: u64) -> u64 {
        self.requirements.seats[slot].map_or(0, |most| needed.saturating_sub(most))
    }

    /// Gives the group the slot, and ejects what is in its way. A group that the slot could not
    /// hold alone is ejected itself.
    fn force(&mut self, group: usize, slot: usize) {
        if !self.has_room(slot, (0, 0), &self.groups[group]) {
            self.ejected.push(group);
            return;
        }

        for at in 0..self.groups[group].opponents.len() {
            let other = self.groups[group].opponents[at];
            if self.slots[other] == Some(slot) {
                self.eject(other);
            }
        }
        while !self.has_room(slot, self.loads[slot], &self.groups[group]) {
            let other = self.easiest_to_spare(group, slot);
            self.eject(other);
        }
        self.set(group, Some(slot));
    }

    /// Of the slot's groups, one that frees much of what this one lacks, if possible at no move.
    fn easiest_to_spare(&mut self, group: usize, slot: usize) -> usize {
        let needed = self.groups[group].seats;
        let excess = self.excess_seats(slot, self.loads[slot].0 + needed);

        let mut easiest = (group, f64::INFINITY);
        for other in (0..self.groups.len()).filter(|&other| self.slots[other] == Some(slot)) {
            let mut cost =
                f64::from(self.is_at_home(other)) + REPEAT_COST * f64::from(self.ejections[other]);
            cost += NOISE * self.random.random::<f64>();

            // One that is no smaller would only take the lack of seats elsewhere.
            let freed = self.groups[other].seats;
            if excess > 0 {
                cost += CROWDING_COST * excess.saturating_sub(freed) as f64 / excess as f64;
                cost += 2.0 * CROWDING_COST * f64::from(freed >= needed);
            }
            if cost < easiest.1 {
                easiest = (other, cost);
            }
        }
        easiest.0
    }

    fn eject(&mut self, group: usize) {
        self.set(group, None);
        self.ejected.push(group);
        self.ejections[group] += 1;
    }

    fn set(&mut self, group: usize, slot: Option<usize>) {
        let own = &self.groups[group];
        let before = std::mem::replace(&mut self.slots[group], slot);
        self.changes.push((group, before));

        if let Some(slot) = before {
            self.loads[slot].0 -= own.seats;
            self.loads[slot].1 -= own.exams;
            self.moves -= own.moves[slot].unwrap_or(0);
        }
        if let Some(slot) = slot {
            self.loads[slot].0 += own.seats;
            self.loads[slot].1 += own.exams;
            self.moves += own.moves[slot].unwrap_or(0);
        }
    }
}
