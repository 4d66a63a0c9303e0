//! Exchanges and moves, for as long as one improves the diversity. The solver's own work on rounded
//! distances, and may be stopped halfway; these work on the true ones, and go to the end.

use robcol::Stop;

use crate::problem::Problem;
use crate::rules::Demand;

/// A smaller gain, as a share of the sums that it comes from, may be rounding error.
const LEAST_GAIN: f64 = 1e-13;

struct Descent<'a> {
    problem: &'a Problem,
    labels: &'a mut [usize],
    sizes: Vec<usize>,
    /// For each group, each person's sum of distances to its members, times the problem's sign.
    sums: Vec<Vec<f64>>,
    /// That of each person's own group.
    own: Vec<f64>,
    least_gain: f64,
    limits: Vec<Limits>,
}

/// What keeps one person from a group.
#[derive(Clone, Default)]
struct Limits {
    /// They must be together with another, and so cannot go alone.
    is_bound: bool,
    allowed: Option<Vec<usize>>,
    apart: Vec<usize>,
    /// As [`crate::rules::Preferences::ties`].
    ties: Vec<(usize, i64)>,
}

/// The grouping keeps the rules, and gets no more misses.
pub(super) fn descend(problem: &Problem, labels: &mut [usize], stop: &Stop) {
    if stop.is_raised() {
        return;
    }

    let mut descent = Descent::new(problem, labels);
    let people = problem.people();
    let mut idle = 0;
    for person in stop.during((0..people).cycle()) {
        idle = if descent.step(person) { 0 } else { idle + 1 };
        if idle == people {
            break;
        }
    }
}

fn limits(problem: &Problem) -> Vec<Limits> {
    let of_ties = |ties| Limits {
        ties,
        ..Limits::default()
    };
    let ties = problem.preferences.ties(problem.people());
    let mut limits: Vec<_> = ties.into_iter().map(of_ties).collect();

    for rule in &problem.rules {
        match &rule.demand {
            Demand::Apart(people) => {
                for &person in people {
                    limits[person]
                        .apart
                        .extend(people.iter().filter(|&&other| other != person));
                }
            }
            Demand::Together(people) => {
                for &person in people {
                    limits[person].is_bound = true;
                }
            }
            Demand::Within(person, groups) => limits[*person].allowed = Some(groups.clone()),
        }
    }
    limits
}

impl<'a> Descent<'a> {
    fn new(problem: &'a Problem, labels: &'a mut [usize]) -> Self {
        let people = problem.people();
        let mut descent = Self {
            problem,
            labels,
            sizes: vec![0; problem.sizes.groups],
            sums: vec![vec![0.0; people]; problem.sizes.groups],
            own: vec![0.0; people],
            least_gain: 0.0,
            limits: limits(problem),
        };
        for person in 0..people {
            let group = descent.labels[person];
            descent.sizes[group] += 1;
            descent.add_row(person, group, 1.0);
        }
        descent.renew_own();

        let greatest = descent
            .sums
            .iter()
            .flatten()
            .fold(0.0, |most, sum| sum.abs().max(most));
        descent.least_gain = LEAST_GAIN * greatest;
        descent
    }

    fn add_row(&mut self, person: usize, group: usize, factor: f64) {
        let factor = factor * self.problem.sign();
        for (sum, distance) in self.sums[group]
            .iter_mut()
            .zip(self.problem.distances.row(person))
        {
            *sum += factor * distance;
        }
    }

    fn renew_own(&mut self) {
        for (person, own) in self.own.iter_mut().enumerate() {
            *own = self.sums[self.labels[person]][person];
        }
    }

    /// Takes the person's best move or exchange, and tells whether there was any.
    fn step(&mut self, person: usize) -> bool {
        if self.limits[person].is_bound {
            return false;
        }
        let from = self.labels[person];
        let sizes = self.problem.sizes;
        let moves: Vec<_> = self
            .sums
            .iter()
            .map(|sums| sums[person] - self.own[person])
            .collect();

        let mut lowest = -self.least_gain;
        let mut best = None;
        for (group, &change) in moves.iter().enumerate() {
            let fits = self.sizes[from] > sizes.least && self.sizes[group] < sizes.most;
            if change < lowest && fits && self.is_allowed(person, group, None) {
                lowest = change;
                best = Some((group, None));
            }
        }

        // Both moves count the pair's own distance, which neither group will have.
        let twice = 2.0 * self.problem.sign();
        let distances = self.problem.distances.row(person);
        let in_own = &self.sums[from];
        for (other, &group) in self.labels.iter().enumerate() {
            let change = moves[group] + in_own[other] - self.own[other] - twice * distances[other];
            if change < lowest && group != from && self.is_allowed(person, group, Some(other)) {
                lowest = change;
                best = Some((group, Some(other)));
            }
        }

        let Some((group, partner)) = best else {
            return false;
        };
        self.shift(person, group);
        if let Some(other) = partner {
            self.shift(other, from);
        }
        self.renew_own();
        true
    }

    /// Whether the person may go to the group, in exchange for any partner, with no more misses.
    fn is_allowed(&self, person: usize, group: usize, partner: Option<usize>) -> bool {
        let back = match partner {
            Some(other) => self.added_misses(other, self.labels[person], Some(person)),
            None => Some(0),
        };
        let both = self.added_misses(person, group, partner).zip(back);
        both.is_some_and(|(there, back)| there + back <= 0)
    }

    /// `None` if a rule keeps the person from the group, even once `leaving` has left it.
    fn added_misses(&self, person: usize, group: usize, leaving: Option<usize>) -> Option<i64> {
        let limits = &self.limits[person];
        let is_there = |other: usize| self.labels[other] == group && Some(other) != leaving;
        let is_barred = limits
            .allowed
            .as_ref()
            .is_some_and(|own| !own.contains(&group));
        if limits.is_bound || is_barred || limits.apart.iter().any(|&other| is_there(other)) {
            return None;
        }

        let mut added = 0;
        for &(other, rise) in &limits.ties {
            if is_there(other) {
                added += rise;
            } else if self.labels[other] == self.labels[person] {
                added -= rise;
            }
        }
        Some(added)
    }

    fn shift(&mut self, person: usize, to: usize) {
        let from = std::mem::replace(&mut self.labels[person], to);
        self.sizes[from] -= 1;
        self.sizes[to] += 1;
        self.add_row(person, from, -1.0);
        self.add_row(person, to, 1.0);
    }
}
