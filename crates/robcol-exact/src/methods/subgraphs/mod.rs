//! A bound for large sparse graphs. A coloring of the whole colors every induced subgraph, so the
//! bounds of subgraphs add up as long as no penalized pair lies in two of them. This grows dense
//! subgraphs greedily, and bounds each with the methods for small instances.

mod grower;
mod mosaic;
mod obstruction;

use robcol_core::{Cost, Incumbent, Instance, Stop};
use robcol_heuristics::LocalSearch;
use robcol_model::ModelError;

use self::grower::Grower;
use self::mosaic::Mosaic;
use self::obstruction::Obstruction;
use super::{Findings, Method, Question, Request, Setting, Solver, State, Turn, restart_effort};
use crate::proof::Proof;
use crate::reduce::Removal;
use crate::{Options, Selection};

pub(super) const NAME: &str = "subgraphs";

/// The sizes of subgraph that are tried, in multiples of k. Small ones are solved exactly; large
/// ones catch more of the cost, but only the semidefinite bound reaches them.
const SIZES: [f64; 8] = [1.3, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0, 22.0];
/// Beyond this, a subgraph is no easier than the whole.
const MAX_VERTICES: usize = 250;
/// One subgraph gets at most this fraction of a packing's effort.
const PARTS: u64 = 6;
/// From this many vertices, the methods that work on the whole are slow.
const LARGE_VERTICES: f64 = 300.0;
/// The bound says little about the method until it has had this many turns.
const TELLING_TURNS: usize = 6;

pub(crate) struct Packing {
    solver: Solver,
    options: Options,
    /// Whether it also looks for colorings of the whole.
    has_heuristics: bool,
    guess: f64,
    first_effort: u64,
    spent: u64,
    turns: usize,
    best: Proof,
    /// The index of the size that gave the best bound.
    best_size: usize,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let instance = setting.instance;
    let applies = setting.options.selection == Selection::All
        && instance.vertex_count() > 2 * instance.usable_colors();
    let solver = setting.solver.filter(|_| applies)?;
    match setting.question {
        Question::Colorable => Some(Box::new(Obstruction::new(instance, setting.options, solver))),
        Question::Least if instance.has_listed_penalties() => {
            Some(Box::new(Packing::new(instance, setting.options, solver)))
        }
        Question::Least => None,
    }
}

impl Method for Packing {
    fn state(&self) -> State {
        let least_effort = restart_effort(self.spent, self.first_effort);
        State::Ready(Request { guess: self.guess, least_effort, threads: 1 })
    }

    fn bound(&self) -> Option<Cost> {
        (self.turns >= TELLING_TURNS).then_some(self.best.bound)
    }

    /// Packs subgraphs of the best size so far, and of another.
    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let (instance, stop) = (turn.incumbent.instance(), turn.incumbent.stop());
        let neighbor = match self.turns % 3 {
            2 => self.best_size.saturating_sub(1),
            step => self.best_size + 1 + step,
        };
        let mut spent = turn.effort;
        for index in [self.best_size, neighbor.min(SIZES.len() - 1)] {
            let k = instance.usable_colors();
            let size = ((SIZES[index] * k as f64) as usize).min(MAX_VERTICES).max(k + 2);
            let (proof, mosaic) = self.pack(instance, size, turn.effort / 2, stop)?;
            if (proof.bound, index) > (self.best.bound, self.best_size) {
                self.best = proof;
                self.best_size = index;
            }
            turn.incumbent.raise_bound(self.best.bound);
            if self.has_heuristics {
                let effort = turn.effort / 2 / PARTS;
                spent += mosaic.complete(turn.incumbent, self.solver, &self.options, effort)?;
            }
        }
        self.turns += 1;
        self.spent += turn.effort;
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        Findings { proof: self.best, ..Findings::default() }
    }
}

impl Packing {
    pub(crate) fn new(instance: &Instance, options: &Options, solver: Solver) -> Self {
        let n = instance.vertex_count();
        let listed = 2 * instance.listed_count();
        // Subgraphs catch the cost of a sparse graph, and little of a dense one's.
        let free = 1.0 - (listed + 2 * instance.edge_count()) as f64 / (n * n) as f64;
        let size = (n as f64 / LARGE_VERTICES).min(1.0);
        Self {
            solver,
            options: Options { threads: 1, heuristics: true, ..options.clone() },
            has_heuristics: options.heuristics,
            guess: size * free.max(0.1 * size),
            first_effort: LocalSearch::quick_effort(instance),
            spent: 0,
            turns: 0,
            best: Proof::default(),
            best_size: 0,
        }
    }

    fn pack(
        &self,
        instance: &Instance,
        size: usize,
        effort: u64,
        stop: &Stop,
    ) -> Result<(Proof, Mosaic), ModelError> {
        let n = instance.vertex_count();
        let mut total = Proof::default();
        let mut mosaic = Mosaic::new(n);
        let mut grower = Grower::new(instance, stop);
        let mut spent = 0;
        let mut visited = vec![false; n];
        for seed in grower.seeds() {
            if spent >= effort || stop.is_raised() {
                break;
            } else if visited[seed] {
                continue;
            }
            let grown = grower.grow(seed, size, &mut spent);
            let around = instance.induced(&grown);
            let core = Removal::new(&around, stop).kept;
            let vertices: Vec<_> = core.iter().map(|&at| grown[at]).collect();
            if vertices.is_empty() {
                continue;
            }
            for &v in &vertices {
                visited[v] = true;
            }
            let part = instance.induced(&vertices);
            let incumbent = Incumbent::new(&part, stop.clone(), 0.0);
            let (proof, work) = (self.solver)(&incumbent, &self.options, effort / PARTS)?;
            spent += work;
            if proof.bound > 0 {
                total.bound += proof.bound;
                total.parts.extend(proof.lifted(&vertices));
                grower.claim(&vertices);
                mosaic.add(&vertices, &incumbent);
            }
        }
        Ok((total, mosaic))
    }
}
