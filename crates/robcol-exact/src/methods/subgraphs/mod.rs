//! A bound for large sparse graphs. A coloring of the whole colors every induced subgraph, so the
//! bounds of subgraphs add up as long as no penalized pair lies in two of them. This grows dense
//! subgraphs greedily, and bounds each with the methods for small kernels.

mod grower;
mod obstruction;
mod stitching;

use robcol_core::Cost;
use robcol_core::search::{Effort, Incumbent, Kernel, Mapping};
use robcol_heuristics::LocalSearch;
use robcol_model::ModelError;

use self::grower::Grower;
use self::obstruction::Obstruction;
use self::stitching::Stitching;
use super::{Method, MethodReport, Question, Request, Setup, Solver, State, Turn, restart_effort};
use crate::Options;
use crate::proof::Proof;
use crate::reduce::Removal;

/// The sizes of subgraph that are tried, in multiples of k. Small ones are solved exactly; large
/// ones catch more of the cost, but only the semidefinite bound reaches them.
const SIZES: [f64; 8] = [1.3, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0, 22.0];
/// Beyond this, a subgraph is no easier than the whole.
const MAX_VERTICES: usize = 250;
/// One subgraph gets at most this fraction of the effort for all.
const SUBGRAPH_FRACTION: u64 = 6;
/// From this many vertices, the methods that work on the whole are slow.
const LARGE_VERTICES: f64 = 300.0;
/// The prior falls with the share of the pairs that are free, but on a large graph only to this.
const LEAST_FREE_SHARE: f64 = 0.1;
/// The bound says little about the method until it has had this many turns.
const TELLING_TURNS: usize = 6;

pub(crate) struct SubgraphBound {
    solver: Solver,
    options: Options,
    /// Whether it also looks for colorings of the whole.
    has_heuristics: bool,
    prior: f64,
    first_effort: Effort,
    spent: Effort,
    turns: usize,
    best: Proof,
    /// The index of the size that gave the best bound.
    best_size: usize,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let solver = setup.solver?;
    // A subgraph needs more than k vertices, and should be far smaller than the whole.
    if kernel.vertex_count() <= 2 * kernel.usable_colors() {
        return None;
    }

    match setup.question {
        Question::Colorable => Some(Box::new(Obstruction::new(kernel, setup.options, solver))),
        Question::Least if kernel.has_listed_penalties() => {
            Some(Box::new(SubgraphBound::new(kernel, setup.options, solver)))
        }
        Question::Least => None,
    }
}

impl Method for SubgraphBound {
    fn state(&self) -> State {
        let least_effort = restart_effort(self.spent, self.first_effort);
        State::Ready(Request {
            prior: self.prior,
            least_effort,
            threads: 1,
        })
    }

    fn bound(&self) -> Option<Cost> {
        (self.turns >= TELLING_TURNS).then_some(self.best.bound)
    }

    /// Bounds subgraphs of the best size so far, and of another.
    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        let k = incumbent.kernel().usable_colors();
        // The other size is in turn one larger, two larger, and one smaller.
        let other_size = match self.turns % 3 {
            2 => self.best_size.saturating_sub(1),
            step => (self.best_size + 1 + step).min(SIZES.len() - 1),
        };

        let mut spent = turn.effort;
        for index in [self.best_size, other_size] {
            let size = ((SIZES[index] * k as f64) as usize)
                .min(MAX_VERTICES)
                .max(k + 2);
            let (proof, stitching) = self.add_up(incumbent, size, turn.effort / 2)?;
            if (proof.bound, index) > (self.best.bound, self.best_size) {
                self.best = proof;
                self.best_size = index;
            }
            incumbent.raise_bound(self.best.bound);

            if self.has_heuristics {
                let effort = turn.effort / 2 / SUBGRAPH_FRACTION;
                spent += stitching.complete(incumbent, self.solver, &self.options, effort)?;
            }
        }

        self.turns += 1;
        self.spent += turn.effort;
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport::of_proof(self.best)
    }
}

impl SubgraphBound {
    pub(crate) fn new(kernel: &Kernel, options: &Options, solver: Solver) -> Self {
        let n = kernel.vertex_count();
        let related = kernel.listed_count() + kernel.edge_count();
        // Subgraphs catch the cost of a sparse graph, and little of a dense one's.
        let free = 1.0 - (2 * related) as f64 / (n * n) as f64;
        let size = (n as f64 / LARGE_VERTICES).min(1.0);

        Self {
            solver,
            options: Options {
                threads: 1,
                heuristics: true,
                ..options.clone()
            },
            has_heuristics: options.heuristics,
            prior: size * free.max(LEAST_FREE_SHARE * size),
            first_effort: LocalSearch::quick_effort(kernel),
            spent: 0,
            turns: 0,
            best: Proof::default(),
            best_size: 0,
        }
    }

    /// The sum of the bounds of subgraphs of up to this size, and their colorings.
    fn add_up(
        &self,
        whole: &Incumbent,
        size: usize,
        effort: Effort,
    ) -> Result<(Proof, Stitching), ModelError> {
        let kernel = whole.kernel();
        let stop = whole.stop();
        let mut total = Proof::default();
        let mut stitching = Stitching::new(kernel.vertex_count());
        let mut grower = Grower::new(kernel, stop);
        let mut is_visited = vec![false; kernel.vertex_count()];
        let mut spent = 0;

        for seed in grower.seeds() {
            if spent >= effort || stop.is_raised() {
                break;
            }
            if is_visited[seed] {
                continue;
            }

            // Vertices that find a free color anyway would only claim pairs.
            let grown = Mapping::of_subgraph(kernel, &grower.grow(seed, size, &mut spent));
            let kept = Removal::new(grown.kernel(), stop).kept;
            if kept.is_empty() {
                continue;
            }
            let subgraph = grown.then(Mapping::of_subgraph(grown.kernel(), &kept));
            let vertices = subgraph.representatives();
            for &v in &vertices {
                is_visited[v] = true;
            }

            let local = whole.nested(subgraph.kernel());
            let (proof, more) = (self.solver)(&local, &self.options, effort / SUBGRAPH_FRACTION)?;
            spent += more;
            if proof.bound > 0 {
                total.bound += proof.bound;
                total.parts.extend(proof.up(&subgraph).parts);
                grower.claim(&vertices);
                stitching.add(&vertices, &local);
            }
        }
        Ok((total, stitching))
    }
}
