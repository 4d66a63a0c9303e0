//! Hertz and de Werra's tabu search. Every vertex has a color, and is *in conflict* if it has a tie
//! within its class. Each step recolors such a vertex, so that those ties weigh least.

use multiversion::multiversion;
use rand::RngExt;

use robcol_core::search::Effort;

use super::Ties;
use crate::Random;

/// A random part of a vertex's tenure is below this many steps.
const RANDOM_TENURE: u32 = 10;
/// A look at this many colors of a vertex, or at this many neighbors, is one move's effort.
const COLORS_PER_MOVE: usize = 40;
const NEIGHBORS_PER_MOVE: usize = 12;
/// The rest of a step takes this much.
const STEP_EFFORT: usize = 2;

#[derive(Debug)]
pub(super) struct Tabu {
    k: usize,
    colors: Vec<usize>,
    /// For each vertex and color, the weight of its ties to that class.
    blockers: Vec<i32>,
    /// For each vertex and color, the last step in which the vertex may not take it.
    tabu_until: Vec<u32>,
    /// The vertices in conflict, and the place of each among them.
    conflicted: Vec<usize>,
    places: Vec<usize>,
    /// The best moves of the step in hand.
    best_moves: Vec<(usize, usize)>,
    /// The weight of the ties within classes.
    conflicts: i32,
    pub(super) steps: u32,
    /// The last coloring with the least such weight, and that weight.
    pub(super) best: Vec<usize>,
    pub(super) fewest: i32,
}

impl Tabu {
    pub(super) fn new(ties: &impl Ties, k: usize, colors: Vec<usize>) -> Self {
        let n = colors.len();
        let mut blockers = vec![0; n * k];
        for v in 0..n {
            for (u, weight) in ties.of(v) {
                blockers[v * k + colors[u]] += weight;
            }
        }

        let own = |v: usize| blockers[v * k + colors[v]];
        let conflicts = (0..n).map(own).sum::<i32>() / 2;
        let conflicted: Vec<_> = (0..n).filter(|&v| own(v) > 0).collect();
        let mut places = vec![0; n];
        for (place, &v) in conflicted.iter().enumerate() {
            places[v] = place;
        }

        Self {
            k,
            best: colors.clone(),
            fewest: conflicts,
            colors,
            blockers,
            tabu_until: vec![0; n * k],
            conflicted,
            places,
            best_moves: Vec::new(),
            conflicts,
            steps: 0,
        }
    }

    /// Makes the best move that is allowed, and returns the effort.
    pub(super) fn step<T: Ties>(&mut self, ties: &T, rng: &mut Random) -> Effort {
        self.steps += 1;
        let change = find_best_moves(self);
        let mut effort =
            STEP_EFFORT + self.conflicted.len() * (self.k + COLORS_PER_MOVE / 2) / COLORS_PER_MOVE;
        if self.best_moves.is_empty() {
            return effort as u64;
        }

        let (v, color) = self.best_moves[rng.random_range(0..self.best_moves.len())];
        // The best coloring is copied only when the search is about to leave it.
        if change > 0 {
            self.remember();
        }
        let tenure = rng.random_range(0..RANDOM_TENURE)
            + self.conflicted.len() as u32 * T::TENURE_PER_TEN / 10;
        self.tabu_until[v * self.k + self.colors[v]] = self.steps + tenure;

        self.recolor(ties, v, color);
        self.conflicts += change;
        self.fewest = self.fewest.min(self.conflicts);
        effort += ties.of(v).len() / NEIGHBORS_PER_MOVE;
        effort as u64
    }

    /// Brings `best` up to date.
    pub(super) fn remember(&mut self) {
        if self.conflicts == self.fewest {
            self.best.copy_from_slice(&self.colors);
        }
    }

    fn recolor(&mut self, ties: &impl Ties, v: usize, color: usize) {
        let k = self.k;
        let old = std::mem::replace(&mut self.colors[v], color);

        for (u, weight) in ties.of(v) {
            let row = &mut self.blockers[u * k..][..k];
            row[old] -= weight;
            row[color] += weight;
            if self.colors[u] == old && row[old] == 0 {
                self.resolve(u);
            } else if self.colors[u] == color && row[color] == weight {
                self.places[u] = self.conflicted.len();
                self.conflicted.push(u);
            }
        }

        if self.blockers[v * k + color] == 0 {
            self.resolve(v);
        }
    }

    /// Takes the vertex off the list of those in conflict.
    fn resolve(&mut self, v: usize) {
        let place = self.places[v];
        self.conflicted.swap_remove(place);
        if let Some(&moved) = self.conflicted.get(place) {
            self.places[moved] = place;
        }
    }
}

/// Fills `best_moves`, and returns the change in conflicts that they make. A tabu move is allowed
/// if it gives fewer conflicts than ever.
#[multiversion(targets("x86_64+avx2"))]
fn find_best_moves(tabu: &mut Tabu) -> i32 {
    let k = tabu.k;
    let step = tabu.steps;
    let mut best_change = i32::MAX / 2;
    tabu.best_moves.clear();

    for &v in &tabu.conflicted {
        let row = &tabu.blockers[v * k..][..k];
        let until = &tabu.tabu_until[v * k..][..k];
        let own = tabu.colors[v];
        let record = row[own] + tabu.fewest - tabu.conflicts;

        // There is no branch in this, so that it runs on all colors at once.
        let value = |(color, (&blockers, &until)): (u32, (&i32, &u32))| {
            let is_allowed = (color != own as u32) & ((until < step) | (blockers < record));
            if is_allowed { blockers } else { i32::MAX }
        };
        let values = (0..k as u32).zip(row.iter().zip(until)).map(value);
        let least = values.clone().fold(i32::MAX, i32::min);

        if least - row[own] < best_change {
            best_change = least - row[own];
            tabu.best_moves.clear();
        }
        if least - row[own] == best_change {
            let colors = values.enumerate().filter(|&(_, value)| value == least);
            tabu.best_moves.extend(colors.map(|(color, _)| (v, color)));
        }
    }
    best_change
}
