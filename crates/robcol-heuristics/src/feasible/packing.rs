//! The search for a coloring that fits the limits on a class. Every vertex always has a color, and
//! edges inside classes and overfull classes each cost a weight. A step takes a vertex that is in
//! such trouble, and makes its best move or swap. If none helps, the weights of its trouble rise,
//! which in time pushes the trouble elsewhere. Half of the effort goes to [`Leveling`], for better
//! starts. A class that is short of the least size costs as an overfull one does.

use rand::{RngExt, SeedableRng};
use robcol_core::search::{Effort, Kernel, Load};
use robcol_core::{ClassLimit, Coloring, Stop};

use super::leveling::Leveling;
use super::{FirstColoring, Preference, dsatur};
use crate::Random;
use crate::table::MoveTable;

/// A vertex that has moved stays for a random number of steps in this range.
const TENURE: std::ops::Range<u64> = 2..8;
/// Weights are halved after this many rises for each vertex, so that old trouble is forgotten.
const RISES_PER_HALVING: usize = 30;
/// An overfull class costs as if it were over by this many mean sizes more: a little over is still
/// over.
const OVERFULL: f64 = 0.3;
/// A look at this many vertices or neighbors is one move's effort.
const LOOKS_PER_MOVE: usize = 4;
/// The rest of a step takes this much.
const STEP_EFFORT: Effort = 4;

/// The search.
#[derive(Debug)]
pub struct Packing {
    rng: Random,
    leveling: Option<Leveling>,
    state: Option<State>,
}

#[derive(Debug)]
struct State {
    k: usize,
    colors: Vec<usize>,
    loads: Vec<Load>,
    mean_size: f64,
    /// Each vertex's neighbors in order, with the weights of their edges.
    edges: Vec<Vec<(u32, u32)>>,
    /// For each vertex and color, the weight of its edges into the class.
    against: Vec<i64>,
    /// Each class's load less what it may be.
    excesses: Vec<Load>,
    /// A class that leaves more of the class size than this is short.
    spare_places: i64,
    counts: Vec<usize>,
    class_weights: Vec<f64>,
    free_from: Vec<u64>,
    /// The weights of the edges of the vertex in hand, by their other ends.
    row: Vec<u32>,
    steps: u64,
    rises: usize,
}

/// A new color for the vertex in hand.
#[derive(Clone, Copy)]
struct Change {
    cost: f64,
    color: usize,
    /// The vertex that takes its old color, if it is a swap.
    partner: Option<usize>,
}

impl Packing {
    /// A search whose every choice follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Random::seed_from_u64(seed),
            leveling: None,
            state: None,
        }
    }

    /// Starts from a greedy coloring in the first turn, and later from each more even one. Returns
    /// the effort.
    fn renew(&mut self, kernel: &Kernel, limit: ClassLimit, effort: Effort, stop: &Stop) -> Effort {
        if self.state.is_none() {
            let graph = kernel.without_penalties();
            let mut table = MoveTable::new(&graph);
            dsatur(&mut table, Preference::Cheapest, &mut self.rng, stop);
            self.state = (!stop.is_raised()).then(|| State::new(kernel, table.colors()));
            return 0;
        }

        if self.leveling.is_none() {
            self.leveling = Leveling::new(kernel, limit, self.rng.random());
        }
        let Some(leveling) = &mut self.leveling else {
            return 0;
        };
        let (spent, even) = leveling.advance(effort, stop);
        if let Some(even) = even {
            self.state = Some(State::new(kernel, even.colors()));
        }
        spent
    }
}

impl FirstColoring for Packing {
    fn search(
        &mut self,
        kernel: &Kernel,
        effort: Effort,
        stop: &Stop,
    ) -> (Effort, Option<Coloring>) {
        let Some(limit) = kernel.class_limits().next() else {
            return (effort, None);
        };
        if kernel.is_underfull() {
            return (effort, None);
        }
        let mut spent = self.renew(kernel, limit, effort / 2, stop);
        let Some(state) = &mut self.state else {
            return (spent, None);
        };

        let end = spent + effort.div_ceil(2);
        while spent < end && !stop.is_raised() {
            let Some(v) = state.troubled_vertex(&mut self.rng) else {
                return (spent + 1, Some(Coloring::new(state.colors.iter().copied())));
            };
            state.step(v, &mut self.rng);
            let looks = state.colors.len() + 2 * state.edges[v].len();
            spent += (looks / LOOKS_PER_MOVE) as Effort + STEP_EFFORT;
        }
        (spent, None)
    }
}

impl State {
    fn new(kernel: &Kernel, colors: &[usize]) -> Self {
        let n = kernel.vertex_count();
        let k = kernel.usable_colors();
        let loads: Vec<_> = (0..n).map(|v| kernel.load(v)).collect();
        let total: Load = loads.iter().copied().sum();

        let mut state = Self {
            k,
            colors: colors.to_vec(),
            mean_size: (total.size as f64 / n as f64).max(1.0),
            loads,
            edges: (0..n)
                .map(|v| kernel.neighbors(v).map(|u| (u as u32, 1)).collect())
                .collect(),
            against: vec![0; n * k],
            excesses: vec![-kernel.room(); k],
            spare_places: kernel.spare_places(),
            counts: vec![0; k],
            class_weights: vec![1.0; k],
            free_from: vec![0; n],
            row: vec![0; n],
            steps: 0,
            rises: 0,
        };

        for v in 0..n {
            state.account(v, 1);
        }
        state
    }

    /// Adds `v` to its class (sign 1), or takes it out (sign −1).
    fn account(&mut self, v: usize, sign: i64) {
        let color = self.colors[v];
        self.excesses[color] += if sign > 0 {
            self.loads[v]
        } else {
            -self.loads[v]
        };
        self.counts[color] = self.counts[color].wrapping_add_signed(sign as isize);
        for &(u, weight) in &self.edges[v] {
            self.against[u as usize * self.k + color] += sign * i64::from(weight);
        }
    }

    /// A random one of those that have a conflict or are in an overfull class. If there are none,
    /// any vertex may help a class that is short.
    fn troubled_vertex(&self, rng: &mut Random) -> Option<usize> {
        let troubled = || {
            let is_troubled = |&(v, &color): &(usize, &usize)| {
                self.is_overfull(color) || self.against[v * self.k + color] > 0
            };
            self.colors
                .iter()
                .enumerate()
                .filter(is_troubled)
                .map(|(v, _)| v)
        };
        let count = troubled().count();
        if count == 0 && (0..self.k).any(|color| self.is_short(color)) {
            return Some(rng.random_range(0..self.colors.len()));
        }
        troubled().nth(rng.random_range(0..count.max(1)))
    }

    fn is_short(&self, color: usize) -> bool {
        -self.excesses[color].count > self.spare_places
    }

    fn is_overfull(&self, color: usize) -> bool {
        !self.excesses[color].fits(Load::ZERO)
    }

    /// What the class's cost changes by if its load changes by `added`.
    #[inline]
    fn load_change(&self, color: usize, added: Load) -> f64 {
        let over = |excess: i64, mean: f64| {
            if excess > 0 {
                OVERFULL + excess as f64 / mean
            } else {
                0.0
            }
        };
        let cost = |excess: Load| {
            let shortfall = -excess.count - self.spare_places;
            over(excess.size, self.mean_size) + over(excess.count.max(shortfall), 1.0)
        };
        self.class_weights[color]
            * (cost(self.excesses[color] + added) - cost(self.excesses[color]))
    }

    #[inline]
    fn edge_change(&self, v: usize, color: usize) -> i64 {
        self.against[v * self.k + color] - self.against[v * self.k + self.colors[v]]
    }

    fn step(&mut self, v: usize, rng: &mut Random) {
        self.steps += 1;
        let best = if self.free_from[v] <= self.steps {
            self.best_change(v, rng)
        } else {
            None
        };
        if best.is_none_or(|change| change.cost >= 0.0) {
            self.raise_weights(v);
        }

        let Some(change) = best.filter(|change| change.cost <= 0.0) else {
            return;
        };
        let from = self.colors[v];
        self.recolor(v, change.color, rng);
        if let Some(partner) = change.partner {
            self.recolor(partner, from, rng);
        }
    }

    fn recolor(&mut self, v: usize, color: usize, rng: &mut Random) {
        self.account(v, -1);
        self.colors[v] = color;
        self.account(v, 1);
        self.free_from[v] = self.steps + rng.random_range(TENURE);
    }

    /// The best move or swap of `v`. Ties go to a random one.
    fn best_change(&mut self, v: usize, rng: &mut Random) -> Option<Change> {
        for &(u, weight) in &self.edges[v] {
            self.row[u as usize] = weight;
        }

        let from = self.colors[v];
        let mut best = None;
        let mut least = f64::INFINITY;
        let mut ties = 0u32;
        let mut consider = |edges: i64, color: usize, moved: Load, partner: Option<usize>| {
            let cost =
                edges as f64 + self.load_change(from, -moved) + self.load_change(color, moved);
            if cost <= least {
                ties = if cost < least { 1 } else { ties + 1 };
                least = cost;
                if rng.random_range(0..ties) == 0 {
                    best = Some(Change {
                        cost,
                        color,
                        partner,
                    });
                }
            }
        };

        for color in (0..self.k).filter(|&color| color != from) {
            consider(self.edge_change(v, color), color, self.loads[v], None);
        }
        for (u, &color) in self.colors.iter().enumerate() {
            if color != from && self.free_from[u] <= self.steps {
                // An edge between the two is counted by both, and stays between their classes.
                let edges = self.edge_change(v, color) + self.edge_change(u, from)
                    - 2 * i64::from(self.row[u]);
                consider(edges, color, self.loads[v] - self.loads[u], Some(u));
            }
        }

        for &(u, _) in &self.edges[v] {
            self.row[u as usize] = 0;
        }
        best
    }

    fn raise_weights(&mut self, v: usize) {
        let color = self.colors[v];
        if self.is_overfull(color) {
            // Any member may be the one to leave, so the weight rises by 1 once all have had a try.
            self.class_weights[color] += 1.0 / self.counts[color] as f64;
        }

        for short in 0..self.k {
            if self.is_short(short) {
                // And any vertex may be the one to join.
                self.class_weights[short] += 1.0 / self.colors.len() as f64;
            }
        }

        // An edge within the class gets heavier, in the lists of both its ends.
        for at in 0..self.edges[v].len() {
            let u = self.edges[v][at].0 as usize;
            if self.colors[u] == color {
                let back = self.edges[u].partition_point(|&(w, _)| (w as usize) < v);
                for (end, at) in [(v, at), (u, back)] {
                    self.edges[end][at].1 += 1;
                    self.against[end * self.k + color] += 1;
                }
            }
        }

        self.rises += 1;
        if self
            .rises
            .is_multiple_of(RISES_PER_HALVING * self.colors.len())
        {
            self.halve_weights();
        }
    }

    fn halve_weights(&mut self) {
        for weight in &mut self.class_weights {
            *weight = (*weight + 1.0) / 2.0;
        }
        for v in 0..self.colors.len() {
            self.account(v, -1);
            for (_, weight) in &mut self.edges[v] {
                *weight = weight.div_ceil(2);
            }
            self.account(v, 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use robcol_core::{Capacity, InstanceBuilder, Rules};

    use super::*;

    /// A graph with a hidden coloring that fills every class to the last unit.
    fn planted(seed: u64) -> Kernel {
        let k = 8;
        let capacity = 100;
        let mut rng = robcol_testing::rng(seed);

        let mut hidden = Vec::new();
        let mut rules = Rules::default();
        for color in 0..k {
            let mut room = capacity;
            while room > 0 {
                let size = rng.random_range(1..=25).min(room);
                hidden.push(color);
                rules.sizes.push(size);
                room -= size;
            }
        }
        rules.capacity = Capacity::All(capacity);

        let mut builder = InstanceBuilder::new(hidden.len()).unwrap();
        for (u, v) in (0..hidden.len()).flat_map(|v| (0..v).map(move |u| (u, v))) {
            if hidden[u] != hidden[v] && rng.random_bool(0.25) {
                builder.edge(u, v).unwrap();
            }
        }
        Kernel::relaxation_of(&builder.build(k).unwrap().0.with_rules(rules).unwrap())
    }

    #[test]
    fn it_fills_every_class_to_the_last_unit_over_many_short_turns() {
        for seed in 0..5 {
            let kernel = planted(seed);
            let mut search = Packing::new(seed);
            let found = (0..20_000).find_map(|_| search.search(&kernel, 2_000, &Stop::new()).1);
            assert_eq!(kernel.rigidity(&found.unwrap()), Some(0));
        }
    }
}
