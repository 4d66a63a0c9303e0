//! Tabu search with partition crossover, on a population of two (Moalic and Gondran's HEAD).
//!
//! Two parents have two children, which tabu search improves, and which replace them. Every few
//! generations, the best coloring of the cycle before the last comes back, to keep them apart.

mod tabu;
mod ties;

use rand::{RngExt, SeedableRng};
use robcol_core::Stop;
use robcol_core::search::{Effort, Kernel};

use self::tabu::Tabu;
pub(crate) use self::ties::{Edges, Penalties, Ties};
use crate::Random;

/// A child is first improved for this many steps a vertex.
const STEPS_PER_VERTEX: u32 = 16;
/// Once the parents have become alike, the search starts again with twice the steps, up to this
/// many.
const MAX_STEPS: u32 = 1 << 24;
/// The generations in a cycle.
const CYCLE: u32 = 10;
/// Parents are alike if they agree on all but one vertex in this many.
const ALIKE: usize = 50;
/// The stop signal is polled after this many steps.
const POLL_STEPS: u32 = 64;
/// Filling this many entries of a new child's tables is one unit of effort.
const ENTRIES_PER_MOVE: usize = 8;

#[derive(Debug)]
pub(crate) struct Population {
    rng: Random,
    steps: u32,
    /// The child that is being improved.
    tabu: Option<Tabu>,
    /// None in the first generation.
    parents: Vec<Vec<usize>>,
    children: Vec<Vec<usize>>,
    generation: u32,
    /// The best of this cycle with its conflicts, and the best of the one before.
    best: Option<(i32, Vec<usize>)>,
    elder: Option<Vec<usize>>,
    /// The least weight of conflicts that any child has had.
    record: i32,
}

impl Population {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            rng: Random::seed_from_u64(seed),
            steps: 0,
            tabu: None,
            parents: Vec::new(),
            children: Vec::new(),
            generation: 0,
            best: None,
            elder: None,
            record: i32::MAX,
        }
    }

    /// Whether a child has had no conflict at all.
    pub(crate) fn is_perfect(&self) -> bool {
        self.record == 0
    }

    /// Goes on for about this much effort, or until a child sets a record, whose colors it then
    /// returns with what it spent. `founder` makes the first parent, whenever the search starts
    /// anew.
    pub(crate) fn evolve(
        &mut self,
        kernel: &Kernel,
        ties: &impl Ties,
        founder: impl Fn(&mut Random) -> Vec<usize>,
        effort: Effort,
        stop: &Stop,
    ) -> (Effort, Option<Vec<usize>>) {
        let n = kernel.vertex_count();
        let k = kernel.usable_colors();
        self.steps = self.steps.max(STEPS_PER_VERTEX * n as u32);

        let mut spent = 0;
        while spent < effort && !stop.is_raised() {
            let mut child = self.tabu.take().unwrap_or_else(|| {
                let tie_count: usize = (0..n).map(|v| ties.of(v).len()).sum();
                spent += ((n * k + tie_count / 2) / ENTRIES_PER_MOVE + n) as Effort;
                Tabu::new(ties, k, self.next_child(n, k, &founder))
            });

            for _ in 0..POLL_STEPS {
                if child.fewest > 0 {
                    spent += child.step(ties, &mut self.rng);
                }
            }
            if child.steps < self.steps && child.fewest > 0 {
                self.tabu = Some(child);
                continue;
            }

            // The child is grown up.
            child.remember();
            let record = (child.fewest < self.record).then(|| child.best.clone());
            self.record = self.record.min(child.fewest);
            self.adopt(child, k);
            if record.is_some() {
                return (spent, record);
            }
        }
        (spent, None)
    }

    fn next_child(
        &mut self,
        n: usize,
        k: usize,
        founder: impl Fn(&mut Random) -> Vec<usize>,
    ) -> Vec<usize> {
        let is_first_child = self.children.is_empty();
        match &self.parents[..] {
            [first, second] if is_first_child => cross([first, second], k, &mut self.rng),
            [first, second] => cross([second, first], k, &mut self.rng),
            _ if is_first_child => founder(&mut self.rng),
            _ => random_colors(n, k, &mut self.rng),
        }
    }

    fn adopt(&mut self, child: Tabu, k: usize) {
        if self
            .best
            .as_ref()
            .is_none_or(|(fewest, _)| child.fewest <= *fewest)
        {
            self.best = Some((child.fewest, child.best.clone()));
        }
        self.children.push(child.best);
        if self.children.len() < 2 {
            return;
        }

        self.parents = std::mem::take(&mut self.children);
        self.generation += 1;
        if self.generation.is_multiple_of(CYCLE) {
            let best = self.best.take().map(|(_, colors)| colors);
            if let Some(elder) = std::mem::replace(&mut self.elder, best) {
                self.parents[0] = elder;
            }
            if are_alike(&self.parents[0], &self.parents[1], k) {
                let steps = MAX_STEPS.min(2 * self.steps);
                *self = Self {
                    steps,
                    record: self.record,
                    ..Self::new(self.rng.random())
                };
            }
        }
    }
}

pub(crate) fn random_colors(n: usize, k: usize, rng: &mut Random) -> Vec<usize> {
    (0..n).map(|_| rng.random_range(0..k)).collect()
}

/// Galinier and Hao's crossover. The parents in turn hand down the class that has most vertices
/// without a color. What is left gets random colors.
fn cross(parents: [&[usize]; 2], k: usize, rng: &mut Random) -> Vec<usize> {
    let mut classes = [vec![Vec::new(); k], vec![Vec::new(); k]];
    for (classes, parent) in classes.iter_mut().zip(parents) {
        for (v, &color) in parent.iter().enumerate() {
            classes[color].push(v);
        }
    }
    let mut sizes = classes
        .each_ref()
        .map(|all| all.iter().map(Vec::len).collect::<Vec<_>>());

    let mut child = vec![None; parents[0].len()];
    for color in 0..k {
        let parent = color % 2;
        // Starting at a random class breaks ties.
        let first = rng.random_range(0..k);
        let largest = (first..k)
            .chain(0..first)
            .max_by_key(|&class| sizes[parent][class]);
        for &v in &classes[parent][largest.unwrap_or(0)] {
            if child[v].is_none() {
                child[v] = Some(color);
                sizes[0][parents[0][v]] -= 1;
                sizes[1][parents[1][v]] -= 1;
            }
        }
    }

    child
        .into_iter()
        .map(|color| color.unwrap_or_else(|| rng.random_range(0..k)))
        .collect()
}

/// Whether nearly all vertices of each class of `first` are in one class of `second`.
fn are_alike(first: &[usize], second: &[usize], k: usize) -> bool {
    let mut pairs: Vec<_> = first.iter().zip(second).collect();
    pairs.sort_unstable();
    let mut overlaps = vec![0; k];
    for same in pairs.chunk_by(|a, b| a == b) {
        overlaps[*same[0].0] = same.len().max(overlaps[*same[0].0]);
    }
    first.len() - overlaps.iter().sum::<usize>() <= first.len() / ALIKE
}
