//! The search for a small subgraph that has no coloring. When a large graph needs more colors, the
//! cause is often local, and the rest of the graph only distracts the other methods.

use robcol_core::search::{Effort, Incumbent, Kernel, Mapping};
use robcol_model::ModelError;

use super::grower::Grower;
use crate::Options;
use crate::methods::{Method, MethodReport, Request, Solver, State, Turn};
use crate::proof::Proof;

/// The prior on a large graph. It halves at this many vertices for each color.
const PRIOR: f64 = 0.5;
const VERTICES_PER_COLOR: f64 = 30.0;
/// The effort of the first turn, and the fraction of all before it that a later one adds.
const FIRST_EFFORT: Effort = 200_000;
const TURN_FRACTION: u64 = 4;
/// While a subgraph has a coloring, the next one is this much larger.
const GROWTH: f64 = 1.4;

pub(super) struct Obstruction {
    solver: Solver,
    options: Options,
    prior: f64,
    spent: Effort,
    /// The vertices of the subgraphs that have been tried. Seeds are chosen outside them.
    is_covered: Vec<bool>,
    proof: Proof,
}

impl Obstruction {
    pub(super) fn new(kernel: &Kernel, options: &Options, solver: Solver) -> Self {
        let n = kernel.vertex_count() as f64;
        let k = kernel.usable_colors() as f64;
        Self {
            solver,
            options: Options {
                threads: 1,
                heuristics: true,
                ..options.clone()
            },
            prior: PRIOR / (1.0 + (VERTICES_PER_COLOR * k / n).powi(2)),
            spent: 0,
            is_covered: vec![false; kernel.vertex_count()],
            proof: Proof::default(),
        }
    }

    /// Tries ever larger subgraphs around one seed, until one has no coloring, is not decided
    /// within the effort, or is half the graph. Returns what it spent.
    fn try_seed(&mut self, whole: &Incumbent, effort: Effort) -> Result<Effort, ModelError> {
        let kernel = whole.kernel();
        let grower = Grower::new(kernel, whole.stop());
        if self.is_covered.iter().all(|&is_covered| is_covered) {
            self.is_covered.fill(false);
        }
        let seed = grower
            .seeds()
            .into_iter()
            .find(|&v| !self.is_covered[v])
            .unwrap_or(0);

        let mut spent = kernel.vertex_count() as u64;
        let mut size = 2 * kernel.usable_colors();
        loop {
            let vertices = grower.grow(seed, size, &mut spent);
            let subgraph = Mapping::of_subgraph(kernel, &vertices);
            let incumbent = whole.nested(subgraph.kernel());
            let (proof, more) = (self.solver)(&incumbent, &self.options, effort)?;
            spent += more + subgraph.kernel().edge_count() as u64;
            if proof.bound > 0 {
                self.proof = proof.up(&subgraph);
            }

            size = (size as f64 * GROWTH).ceil() as usize;
            let is_last = 2 * size > kernel.vertex_count() || spent >= 2 * effort;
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
        State::Ready(Request {
            prior: self.prior,
            least_effort,
            threads: 1,
        })
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let mut spent = 0;
        while spent < turn.effort && self.proof.bound == 0 && !turn.incumbent.is_done() {
            spent += self.try_seed(turn.incumbent, turn.effort)?;
        }
        turn.incumbent.raise_bound(self.proof.bound);
        self.spent += spent;
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport::of_proof(self.proof)
    }
}
