//! The exact search on a whole instance: its blocks take turns.

use robcol_check::{Certificate, Claim, Rule};
use robcol_core::{Coloring, Cost, Incumbent, MethodWork, ModelSize, Stop};
use robcol_model::ModelError;

use crate::Reduction;
use crate::block::{BlockSearch, Conclusion};

/// Which methods prove bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Every method.
    All,
    /// Branch-and-price alone.
    BranchAndPrice,
    /// Semidefinite branch-and-cut alone.
    Semidefinite,
}

/// How to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// At least 1.
    pub threads: usize,
    /// The seed of all random choices.
    pub seed: u64,
    /// Whether heuristics look for colorings.
    pub heuristics: bool,
    /// Their share of the effort is this many times the usual one.
    pub heuristics_factor: f64,
    /// Which methods prove bounds.
    pub selection: Selection,
    /// Whether to keep what a certificate needs.
    pub certify: bool,
    /// The bytes that the search's tables and trees may take.
    pub memory: usize,
    /// A node lists its stable sets once they are no more than this, and prices until then.
    pub list_limit: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threads: 1,
            seed: 0,
            heuristics: true,
            heuristics_factor: 1.0,
            selection: Selection::All,
            certify: false,
            memory: 1 << 30,
            list_limit: 150_000,
        }
    }
}

impl Options {
    /// A seed for each thread, as far as half the memory has room for a table of `bytes` each.
    pub(crate) fn seeds(&self, bytes: usize) -> impl Iterator<Item = u64> {
        let runs = self.threads.min(self.memory / 2 / bytes.max(1));
        (0..runs as u64).map(|run| self.seed.wrapping_add(run << 40))
    }
}

/// What a search found, besides its coloring and bound.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// It proved that there is no coloring.
    pub infeasible: bool,
    /// The clique that proves it, if one does.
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
    /// The proof of the bound or of infeasibility, if it was asked for.
    pub certificate: Option<Certificate>,
}

/// A search, whose state another thread can watch while it runs.
#[derive(Debug)]
pub struct Search<'a> {
    reduction: &'a Reduction<'a>,
    incumbents: Vec<Incumbent<'a>>,
}

impl<'a> Search<'a> {
    /// A search that will end at `stop`, or once every block is within the relative `gap`.
    pub fn new(
        reduction: &'a Reduction<'a>,
        start: Option<&Coloring>,
        gap: f64,
        stop: &Stop,
    ) -> Self {
        let starts = reduction.starts(start);
        let mut incumbents = Vec::new();
        for block in &reduction.blocks {
            let incumbent = Incumbent::new(&block.instance, stop.clone(), gap);
            for start in &starts {
                incumbent.offer(start.restricted(&block.vertices));
            }
            incumbents.push(incumbent);
        }
        Self { reduction, incumbents }
    }

    /// The best rigidity so far.
    pub fn rigidity(&self) -> Option<Cost> {
        self.incumbents.iter().map(Incumbent::rigidity).sum()
    }

    /// The best lower bound so far.
    pub fn bound(&self) -> Cost {
        self.incumbents.iter().map(Incumbent::bound).fold(0, Cost::saturating_add)
    }

    /// Lets the search end once its bound reaches `ceiling`. With several blocks, call it again as their
    /// bounds rise.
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
        let options = Options { threads: options.threads.max(1), ..options.clone() };
        let started = self.rigidity();
        let mut blocks = Vec::new();
        for incumbent in &self.incumbents {
            blocks.push(BlockSearch::open(incumbent, &options)?);
        }
        let warm_start = started.or(self.rigidity());
        // Blocks get equal effort, so a small hard one is not starved beside a large one.
        let mut horizon: u64 = 1_000;
        while !blocks.iter().all(BlockSearch::is_done)
            && !blocks.iter().any(BlockSearch::is_infeasible)
        {
            for block in &mut blocks {
                while block.spent() < horizon && !block.is_done() {
                    block.turn(u64::MAX)?;
                }
            }
            horizon = horizon.saturating_add(horizon / 2);
        }
        let conclusions = blocks.into_iter().map(BlockSearch::conclude).collect();
        Ok(Report { warm_start, ..self.report(conclusions, options.certify) })
    }

    fn report(&self, conclusions: Vec<Conclusion>, certify: bool) -> Report {
        let infeasible = conclusions.iter().any(|conclusion| conclusion.infeasible);
        let mut report = Report { infeasible, ..Report::default() };
        let mut parts = Vec::new();
        for (conclusion, block) in conclusions.into_iter().zip(&self.reduction.blocks) {
            report.out_of_memory |= conclusion.out_of_memory;
            let mut proof = None;
            for (work, findings) in conclusion.methods {
                report.add_work(&work);
                report.nodes += findings.nodes;
                report.pricing_nodes += findings.pricing_nodes;
                report.moves += findings.moves;
                if let Some(size) = findings.model {
                    let total = report.model.get_or_insert_default();
                    total.variables += size.variables;
                    total.rows += size.rows;
                    total.nonzeros += size.nonzeros;
                }
                if findings.proof.bound > 0 {
                    proof = Some((work.method, findings));
                }
            }
            let Some((source, findings)) = proof.filter(|_| conclusion.infeasible == infeasible)
            else {
                continue;
            };
            if !infeasible {
                report.root_bound +=
                    findings.root_bound.unwrap_or(Cost::MAX).min(findings.proof.bound);
            }
            if !report.bound_from.contains(&source) {
                report.bound_from.push(source);
            }
            parts.extend(findings.proof.lifted(&block.vertices));
        }
        let (claim, parts) = if infeasible {
            let parts = self.reduction.prove_infeasible(parts);
            let clique = parts.iter().rfind(|part| part.rule == Rule::Clique);
            report.clique = clique.map(|part| part.vertices.clone());
            (Claim::Infeasible, parts)
        } else {
            (Claim::LowerBound(self.bound()), self.reduction.prove_bound(self.bound(), parts))
        };
        report.certificate =
            certify.then(|| Certificate::new(self.reduction.instance, claim, parts));
        report
    }
}

impl Report {
    fn add_work(&mut self, work: &MethodWork) {
        match self.work.iter_mut().find(|total| total.method == work.method) {
            Some(total) => total.add(work),
            None if work.turns > 0 => self.work.push(work.clone()),
            None => {}
        }
    }
}
