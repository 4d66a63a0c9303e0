//! The exact search on a whole kernel: its blocks take turns.

use robcol_check::{Claim, Part, Rule};
use robcol_core::search::{Effort, Incumbent};
use robcol_core::{Coloring, Cost, MethodWork, ModelSize, Stop};
use robcol_model::ModelError;

use crate::block::{BlockSearch, Conclusion};
use crate::methods::MethodReport;
use crate::{Options, Reduction};

/// In the first round, each block works until it has had this much. Each further round adds half.
const FIRST_HORIZON: Effort = 1_000;

/// What a search found, besides its coloring.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What it proved.
    pub claim: Claim,
    /// The proof, which is complete only if a certificate was asked for.
    pub parts: Vec<Part>,
    /// The clique that proves that there is no coloring, if one does.
    pub clique: Option<Vec<usize>>,
    /// It ended for lack of memory.
    pub out_of_memory: bool,
    /// The methods behind the bound.
    pub bound_from: Vec<&'static str>,
    /// The rigidity after the first short annealing.
    pub warm_start: Option<Cost>,
    /// The bound before branching.
    pub root_bound: Cost,
    /// Nodes of all trees.
    pub nodes: u64,
    /// Those of branch-and-price that priced, below a root.
    pub pricing_nodes: u64,
    /// Moves that the heuristics evaluated.
    pub moves: u64,
    /// The root LPs' size, if there were any.
    pub model: Option<ModelSize>,
    /// What each method that had a turn was given, and what it gained.
    pub work: Vec<MethodWork>,
}

/// A search, whose state another thread can watch while it runs.
#[derive(Debug)]
pub struct Search<'a> {
    reduction: &'a Reduction,
    /// One for each block.
    incumbents: Vec<Incumbent<'a>>,
}

impl<'a> Search<'a> {
    /// A search that will end at `stop`, or once every block is within the relative `gap`.
    pub fn new(reduction: &'a Reduction, start: Option<&Coloring>, gap: f64, stop: &Stop) -> Self {
        let starts = reduction.starts(start);
        let mut incumbents = Vec::new();
        for block in &reduction.blocks {
            let incumbent = Incumbent::on(block.kernel(), stop.clone(), gap);
            for start in &starts {
                incumbent.offer(block.down(start));
            }
            incumbents.push(incumbent);
        }
        Self {
            reduction,
            incumbents,
        }
    }

    /// The best rigidity so far.
    pub fn rigidity(&self) -> Option<Cost> {
        self.incumbents.iter().map(Incumbent::rigidity).sum()
    }

    /// The best lower bound so far.
    pub fn bound(&self) -> Cost {
        self.incumbents
            .iter()
            .map(Incumbent::bound)
            .fold(0, Cost::saturating_add)
    }

    /// Lets the search end once its bound reaches `ceiling`. With several blocks, call it again as
    /// their bounds rise.
    pub fn lower_ceiling(&self, ceiling: Cost) {
        let bounds: Vec<_> = self.incumbents.iter().map(Incumbent::bound).collect();
        let total = bounds.iter().copied().fold(0, Cost::saturating_add);
        for (incumbent, own) in self.incumbents.iter().zip(bounds) {
            incumbent.lower_ceiling(ceiling.saturating_sub(total - own));
        }
    }

    /// The best coloring so far.
    pub fn coloring(&self) -> Option<Coloring> {
        let colorings: Option<Vec<_>> = self.incumbents.iter().map(Incumbent::coloring).collect();
        Some(self.reduction.assemble(&colorings?))
    }

    /// Searches until it has a proof, or is stopped.
    pub fn run(&self, options: &Options) -> Result<Report, ModelError> {
        let options = Options {
            threads: options.threads.max(1),
            ..options.clone()
        };
        let of_start = self.rigidity();
        let mut blocks = Vec::new();
        for incumbent in &self.incumbents {
            blocks.push(BlockSearch::open(incumbent, &options)?);
        }
        let warm_start = of_start.or(self.rigidity());

        // Blocks get equal effort, so a small hard one is not starved beside a large one.
        let mut horizon = FIRST_HORIZON;
        while !blocks.iter().all(BlockSearch::is_done)
            && !blocks.iter().any(BlockSearch::is_infeasible)
        {
            for block in &mut blocks {
                while block.spent() < horizon && !block.is_done() {
                    block.turn(Effort::MAX)?;
                }
            }
            horizon = horizon.saturating_add(horizon / 2);
        }

        let conclusions = blocks.into_iter().map(BlockSearch::conclude).collect();
        Ok(Report {
            warm_start,
            ..self.report(conclusions)
        })
    }

    fn report(&self, conclusions: Vec<Conclusion>) -> Report {
        let is_infeasible = conclusions
            .iter()
            .any(|conclusion| conclusion.is_infeasible);
        let claim = if is_infeasible {
            Claim::Infeasible
        } else {
            Claim::LowerBound(self.bound())
        };
        let mut report = Report::of(claim, Vec::new());

        let mut parts = Vec::new();
        for (conclusion, block) in conclusions.into_iter().zip(&self.reduction.blocks) {
            report.out_of_memory |= conclusion.is_out_of_memory;
            for (work, own) in conclusion.methods {
                report.count(&work, &own);

                // Once a block has no coloring, the bounds of the others say nothing.
                if own.proof.bound == 0 || conclusion.is_infeasible != is_infeasible {
                    continue;
                }
                if !is_infeasible {
                    report.root_bound += own.root_bound.unwrap_or(Cost::MAX).min(own.proof.bound);
                }
                if !report.bound_from.contains(&work.method) {
                    report.bound_from.push(work.method);
                }
                parts.extend(own.proof.up(block).parts);
            }
        }

        report.parts = self.reduction.prove(claim, parts);
        if is_infeasible {
            let clique = report.parts.iter().rfind(|part| part.rule == Rule::Clique);
            report.clique = clique.map(|part| part.vertices.clone());
        }
        report
    }
}

impl Report {
    /// A proof that took no search.
    pub fn of(claim: Claim, parts: Vec<Part>) -> Self {
        Self {
            claim,
            parts,
            clique: None,
            out_of_memory: false,
            bound_from: Vec::new(),
            warm_start: None,
            root_bound: 0,
            nodes: 0,
            pricing_nodes: 0,
            moves: 0,
            model: None,
            work: Vec::new(),
        }
    }

    /// Adds what one method has done on one block.
    fn count(&mut self, work: &MethodWork, own: &MethodReport) {
        match self
            .work
            .iter_mut()
            .find(|total| total.method == work.method)
        {
            Some(total) => total.add(work),
            None if work.turns > 0 => self.work.push(work.clone()),
            None => {}
        }

        self.nodes += own.nodes;
        self.pricing_nodes += own.pricing_nodes;
        self.moves += own.moves;
        if let Some(size) = own.model {
            let total = self.model.get_or_insert_default();
            total.variables += size.variables;
            total.rows += size.rows;
            total.nonzeros += size.nonzeros;
        }
    }
}
