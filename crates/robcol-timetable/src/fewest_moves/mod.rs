//! The valid timetable that moves the fewest exams of a published one.
//!
//! An exam pays for every slot but its old one, which the solver takes as costs for colors. One
//! move costs more than all unmet preferences, which then decide between repairs. The solver soon
//! has some repair, or proves that there is none. But where one move sets off others, [chains] of
//! ejections find shorter repairs, and [cores] prove the fewest far sooner.

mod chains;
mod clauses;
mod cores;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use robcol::formats::PenaltyRule;

use crate::Timetable;
use crate::error::Result;
use crate::least_rigidity::lower_bound;
use crate::penalties::{ONE, Penalties, Rigidity};
use crate::read::{Placement, Published};
use crate::requirements::{Costs, PairCosts, Requirements};
use crate::search::{Found, Patience, Search};

/// For a first repair, and for the last word on ties.
const BRIEFLY: Patience = Patience {
    in_all: 0.03,
    idle: 0.005,
};
/// Shares of the time. A short repair saves the cores their last step. If they prove nothing, the
/// chains and then the solver go on.
const FIRST_CHAINS_SHARE: f64 = 0.01;
const CORES_SHARE: f64 = 0.55;
const LATER_CHAINS_SHARE: f64 = 0.25;
const AT_LENGTH: Patience = Patience {
    in_all: 0.1,
    idle: 0.1,
};

pub(crate) struct Repair {
    pub(crate) timetable: Timetable,
    /// No valid timetable moves fewer exams.
    pub(crate) least_moves: usize,
}

impl Repair {
    fn moves(&self, old: &Published) -> usize {
        let placed = old.placements.iter().zip(&self.timetable);
        placed
            .filter(|&(placement, &slot)| placement.is_moved_by(slot))
            .count()
    }

    fn is_proved(&self, old: &Published) -> bool {
        self.moves(old) <= self.least_moves
    }
}

pub(crate) fn find(
    penalties: &Penalties,
    requirements: &Requirements,
    old: &Published,
    search: &Search,
) -> Result<Found<Repair>> {
    if requirements.leave_an_exam_no_slot() {
        return Ok(Found::Impossible);
    }

    let (mut costs, move_cost) = tie_breakers(penalties);
    let mut forced = 0;
    for (exam, placement) in old.placements.iter().enumerate() {
        // An exam whose slot is gone moves in any case.
        if matches!(placement, Placement::Elsewhere(_)) {
            forced += 1;
            continue;
        }
        for slot in (0..penalties.term.slots.len()).filter(|&slot| placement.is_moved_by(slot)) {
            *costs.of_slots.entry((exam, slot)).or_default() += move_cost;
        }
    }

    let instance = requirements.instance(&costs)?;
    let solve = |start: Option<&[usize]>, patience| -> Result<Found<Repair>> {
        let outcome = search.solve(&instance, start, patience)?;
        let least_moves = forced + (lower_bound(&outcome, &instance) / move_cost) as usize;
        Ok(Found::of(&outcome).map(|timetable| Repair {
            timetable,
            least_moves,
        }))
    };

    let mut repair = match solve(None, BRIEFLY)? {
        Found::Timetable(repair) => repair,
        without => return Ok(without),
    };
    let seed = search.settings().seed;
    if !repair.is_proved(old) {
        chains::improve(
            &mut repair,
            requirements,
            old,
            seed,
            &search.stop_after(FIRST_CHAINS_SHARE),
        );
    }
    if !repair.is_proved(old) {
        cores::improve(
            &mut repair,
            requirements,
            old,
            &search.stop_after(CORES_SHARE),
        )?;
    }
    if !repair.is_proved(old) {
        chains::improve(
            &mut repair,
            requirements,
            old,
            seed,
            &search.stop_after(LATER_CHAINS_SHARE),
        );
    }

    let has_ties = penalties.preference_count() > 0 || penalties.rule == PenaltyRule::Clashes;
    let patience = match (repair.is_proved(old), has_ties) {
        (true, false) => return Ok(Found::Timetable(repair)),
        (true, true) => BRIEFLY,
        (false, _) => AT_LENGTH,
    };
    if let Found::Timetable(last) = solve(Some(&repair.timetable), patience)? {
        repair.timetable = last.timetable;
        repair.least_moves = repair.least_moves.max(last.least_moves);
    }
    Ok(Found::Timetable(repair))
}

/// What decides between repairs with equally many moves, and a cost above all of that.
fn tie_breakers<'a>(penalties: &'a Penalties) -> (Costs<'a>, Rigidity) {
    let preferences = penalties.preference_count() as u128;

    // Where clashes are allowed, few of them matter too.
    let (of_pairs, preference_cost, move_cost) = if penalties.rule == PenaltyRule::Clashes {
        let cost = penalties.preference_cost;
        (PairCosts::Exact(penalties), cost, (preferences + 2) * cost)
    } else {
        (PairCosts::Nothing, ONE, (preferences + 1) * ONE)
    };

    let mut of_slots = BTreeMap::new();
    for exam in 0..penalties.term.exams.len() {
        for slot in
            (0..penalties.term.slots.len()).filter(|&slot| penalties.is_unwanted(exam, slot))
        {
            of_slots.insert((exam, slot), preference_cost);
        }
    }
    (Costs { of_pairs, of_slots }, move_cost)
}
