//! The search for a small subgraph that has no coloring. When a large graph needs more colors, the
//! cause is often local, and the rest of the graph only distracts the other methods.

use robcol_core::{Incumbent, Instance};
use robcol_model::ModelError;

use super::grower::Grower;
use crate::Options;
use crate::methods::{Findings, Method, Request, Solver, State, Turn};
use crate::proof::Proof;

/// The guess on a large graph. It halves at this many vertices for each color.
const GUESS: f64 = 0.5;
const VERTICES_PER_COLOR: f64 = 30.0;
/// The effort of the first turn, and the fraction of all before it that a later one adds.
const FIRST_EFFORT: u64 = 200_000;
const TURN_FRACTION: u64 = 4;
/// While a subgraph has a coloring, the next one is this much larger.
const GROWTH: f64 = 1.4;

pub(super) struct Obstruction {
    solver: Solver,
    options: Options,
    guess: f64,
    spent: u64,
    /// The vertices of the subgraphs that have been tried. Seeds are chosen outside them.
    is_covered: Vec<bool>,
    proof: Proof,
}

impl Obstruction {
    pub(super) fn new(instance: &Instance, options: &Options, solver: Solver) -> Self {
        let (n, k) = (instance.vertex_count() as f64, instance.usable_colors() as f64);
        Self {
            solver,
            options: Options { threads: 1, heuristics: true, ..options.clone() },
            guess: GUESS / (1.0 + (VERTICES_PER_COLOR * k / n).powi(2)),
            spent: 0,
            is_covered: vec![false; instance.vertex_count()],
            proof: Proof::default(),
        }
    }

    /// Tries ever larger subgraphs around one seed, until one has no coloring, is not decided
    /// within the effort, or is half the graph. Returns the work.
    fn try_seed(&mut self, whole: &Incumbent, effort: u64) -> Result<u64, ModelError> {
        let instance = whole.instance();
        let grower = Grower::new(instance, whole.stop());
        if self.is_covered.iter().all(|&is_covered| is_covered) {
            self.is_covered.fill(false);
        }
        let seed = grower.seeds().into_iter().find(|&v| !self.is_covered[v]).unwrap_or(0);
        let mut spent = instance.vertex_count() as u64;
        let mut size = 2 * instance.usable_colors();
        loop {
            let vertices = grower.grow(seed, size, &mut spent);
            let part = instance.induced(&vertices);
            let incumbent = Incumbent::new(&part, whole.stop().clone(), 0.0);
            let (proof, work) = (self.solver)(&incumbent, &self.options, effort)?;
            spent += work + part.edge_count() as u64;
            if proof.bound > 0 {
                self.proof = Proof { bound: proof.bound, parts: proof.lifted(&vertices) };
            }
            size = (size as f64 * GROWTH).ceil() as usize;
            let is_last = 2 * size > instance.vertex_count() || spent >= 2 * effort;
            if is_last || incumbent.rigidity().is_none() {
                for v in vertices {
                    self.is_covered[v] = true;
                }
                return Ok(spent);
            }
        }
    }
}

impl Method for Obstruction {
    fn state(&self) -> State {
        let least_effort = FIRST_EFFORT.max(self.spent / TURN_FRACTION);
        State::Ready(Request { guess: self.guess, least_effort, threads: 1 })
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let mut spent = 0;
        while spent < turn.effort && self.proof.bound == 0 && !turn.incumbent.is_done() {
            spent += self.try_seed(turn.incumbent, turn.effort)?;
        }
        turn.incumbent.raise_bound(self.proof.bound);
        self.spent += spent;
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        Findings { proof: self.proof, ..Findings::default() }
    }
}
