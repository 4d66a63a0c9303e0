//! A method's claim on effort, from 0 to 1, judged by what it has done with its effort so far.
//!
//! Exact methods close a gap by about equal steps each time their effort doubles. So the steps of
//! the last few doublings say how many more a method needs: few, if it is near an end.

use robcol_core::Cost;
use robcol_core::search::Effort;

/// No method's weight is lower, so that a wrong prior costs time and never the proof.
const FLOOR: f64 = 0.01;
/// Progress is measured over this many doublings of a method's effort.
const DOUBLINGS: u32 = 3;
/// A method that needs this many more doublings has half the weight of one that is at its end.
const HALVING_DOUBLINGS: f64 = 3.0;
/// The method with the best bound keeps this weight even if it will never end.
const LEADER: f64 = 0.2;
/// A method that suits the kernel keeps this share of its prior while it is behind: a tree that
/// starts from a weaker bound can still end first.
const BEHIND: f64 = 0.15;
/// The most that a heuristic earns by its savings. A better coloring alone ends nothing, and the
/// exact methods find their own.
const SAVING: f64 = 0.25;
/// A heuristic that another has outdone keeps no more of its prior than this.
const OUTDONE: f64 = 0.1;
/// A prior that has brought nothing fades once it has had about this much effort: ten seconds.
const PATIENCE: f64 = 4e8;
/// A heuristic's prior fades once it has saved nothing for this long: over a minute.
const HEURISTIC_PATIENCE: f64 = 4e9;
/// A dozen methods with weights up to this would together take a third of the effort from a proof
/// that is in sight. Beside one that is at its end, their weights are this many times lower.
const MINOR: f64 = 0.05;
const MINOR_DISCOUNT: f64 = 10.0;

/// The effort that a method had spent after each of its turns, and a value that it had reached.
#[derive(Default)]
pub(crate) struct History(Vec<(u64, Cost)>);

impl History {
    pub(crate) fn note(&mut self, spent: Effort, value: Cost) {
        if self.0.last().is_none_or(|&(_, last)| last != value) {
            self.0.push((spent, value));
        }
    }

    /// The value when `spent` had been spent. Before the first one it is the first one.
    fn at(&self, spent: Effort) -> Cost {
        let later = self.0.partition_point(|&(effort, _)| effort <= spent);
        self.0
            .get(later.saturating_sub(1))
            .map_or(0, |&(_, value)| value)
    }

    /// The mean rise for each recent doubling of the effort. `None` until there has been one.
    fn recent_rise(&self, spent: Effort) -> Option<f64> {
        let from = self.0.first()?.0.max(spent >> DOUBLINGS).max(1);
        let doublings = (spent as f64 / from as f64).log2();
        (doublings >= 1.0).then(|| (self.at(spent) - self.at(from)) as f64 / doublings)
    }
}

/// How near its end a method is that has `gap` to go, and closes `rise` with each doubling.
fn nearness(gap: f64, rise: f64) -> f64 {
    rise / (rise + gap / HALVING_DOUBLINGS)
}

/// For a method that has shown nothing yet.
pub(crate) fn of_prior(prior: f64, spent: Effort) -> f64 {
    (prior / (1.0 + spent as f64 / PATIENCE)).max(FLOOR)
}

/// For a method with a bound of its own, whose `history` is of that. `best` is the best of all.
pub(crate) fn of_bounds(
    prior: f64,
    history: &History,
    spent: Effort,
    best: Cost,
    target: Cost,
) -> f64 {
    let own_gap = (target - history.at(spent)).max(1) as f64;
    let closeness = ((target - best).max(1) as f64 / own_gap).min(1.0).powi(2);
    let promise = history
        .recent_rise(spent)
        .map_or(prior, |rise| nearness(own_gap, rise));
    // One that is far behind but rising fast is not written off.
    (closeness * promise.max(LEADER))
        .max(promise.powi(2).max(BEHIND) * prior)
        .max(FLOOR)
}

/// What is left of a weight beside the best bound, whose method has the weight `leading`.
pub(crate) fn beside_leader(weight: f64, leading: f64) -> f64 {
    if weight > MINOR {
        return weight;
    }
    let in_sight = (leading - LEADER).max(0.0) / (1.0 - LEADER);
    weight / (1.0 + (MINOR_DISCOUNT - 1.0) * in_sight)
}

/// For a method that finds colorings, whose `history` is of the rigidity that it has saved. It is
/// `outdone` if the best coloring is from another one, whose prior is no lower.
pub(crate) fn of_colorings(
    prior: f64,
    is_outdone: bool,
    history: &History,
    spent: Effort,
    gap: Cost,
) -> f64 {
    let prior = if is_outdone {
        prior.min(OUTDONE)
    } else {
        prior
    };
    let idle = spent - history.0.last().map_or(0, |&(effort, _)| effort.min(spent));
    let prior = prior * (HEURISTIC_PATIENCE / idle as f64).min(1.0);
    // Only the last doubling counts: the first colorings are poor, and gains on them say nothing.
    let saved = (history.at(spent) - history.at(spent / 2)) as f64;
    (SAVING * nearness(gap.max(1) as f64, saved))
        .max(prior)
        .max(FLOOR)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A bound that rises by `step` each time the effort doubles, up to an effort of 2²⁰.
    fn rising(first: Cost, step: Cost) -> History {
        let mut history = History::default();
        for doubling in 0..=10 {
            history.note(1 << (10 + doubling), first + step * doubling);
        }
        history
    }

    #[test]
    fn weight_goes_to_the_bound_that_is_ahead_and_near_its_end() {
        let weight = |history: &History| of_bounds(0.5, history, 1 << 20, 990, 1_000);
        let ending = rising(890, 10);
        let stalled = rising(990, 0);
        let behind = rising(700, 1);
        assert!(weight(&ending) > 0.7);
        assert_eq!(weight(&stalled), LEADER);
        assert_eq!(weight(&behind), 0.5 * BEHIND);
    }

    #[test]
    fn a_heuristic_has_weight_while_its_savings_are_a_good_part_of_the_gap() {
        assert!(of_colorings(0.03, false, &rising(0, 10), 1 << 20, 30) > 0.4 * SAVING);
        assert_eq!(of_colorings(0.03, false, &rising(0, 10), 1 << 22, 30), 0.03);
        assert_eq!(
            of_colorings(0.5, true, &rising(0, 10), 1 << 22, 30),
            OUTDONE
        );
        assert!(of_colorings(1.0, false, &rising(0, 10), 1 << 37, 30) < 0.05);
    }

    #[test]
    fn minor_methods_give_way_only_to_a_proof_that_is_in_sight() {
        assert_eq!(beside_leader(FLOOR, LEADER), FLOOR);
        assert!(beside_leader(FLOOR, 0.8) < FLOOR / 5.0);
        assert_eq!(beside_leader(0.1, 0.8), 0.1);
    }

    #[test]
    fn a_prior_fades_to_the_floor_and_no_further() {
        assert!(of_prior(1.0, 1 << 20) > 0.99);
        assert_eq!(of_prior(1.0, 1 << 50), FLOOR);
        assert_eq!(of_prior(0.0, 0), FLOOR);
    }
}
