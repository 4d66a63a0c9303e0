//! The exact search on a whole instance: a portfolio for each block, taking turns.

use robcol_check::{Certificate, Claim};
use robcol_core::{Coloring, Cost, Incumbent, ModelSize, Stop};
use robcol_heuristics::LocalSearch;
use robcol_model::ModelError;

use crate::Reduction;
use crate::portfolio::Portfolio;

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
    /// Whether all bounds are used, or only branch-and-price.
    pub all_bounds: bool,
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
            all_bounds: true,
            certify: false,
            memory: 1 << 30,
            list_limit: 150_000,
        }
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
        let mut incumbents = Vec::new();
        for block in &reduction.blocks {
            let incumbent = Incumbent::new(&block.instance, stop.clone(), gap);
            start.map(|start| incumbent.offer(start.restricted(&block.vertices)));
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

    /// The best coloring so far.
    pub fn coloring(&self) -> Option<Coloring> {
        let colorings: Option<Vec<_>> = self.incumbents.iter().map(Incumbent::coloring).collect();
        Some(self.reduction.assemble(&colorings?))
    }

    /// Searches until it has a proof, or is stopped.
    pub fn run(&self, options: &Options) -> Result<Report, ModelError> {
        let options = Options { threads: options.threads.max(1), ..options.clone() };
        let mut portfolios: Vec<_> =
            self.incumbents.iter().map(|incumbent| Portfolio::new(incumbent, &options)).collect();
        let quick = |incumbent: &Incumbent| LocalSearch::quick_effort(incumbent.instance());
        let started = self.rigidity();
        for (portfolio, incumbent) in portfolios.iter_mut().zip(&self.incumbents) {
            portfolio.warm_up(quick(incumbent));
        }
        let warm_start = started.or(self.rigidity());
        // Blocks get equal effort, so a small hard one is not starved beside a large one.
        let mut effort: u64 = 1_000;
        while !portfolios.iter().all(Portfolio::is_done)
            && !portfolios.iter().any(|portfolio| portfolio.infeasible)
        {
            for (portfolio, incumbent) in portfolios.iter_mut().zip(&self.incumbents) {
                if effort >= quick(incumbent) / 2 && !portfolio.is_done() {
                    portfolio.round(effort)?;
                }
            }
            effort = (effort + effort * 3 / 5).min(1 << 50);
        }
        Ok(Report { warm_start, ..self.report(portfolios, options.certify) })
    }

    fn report(&self, portfolios: Vec<Portfolio>, certify: bool) -> Report {
        let infeasible = portfolios.iter().any(|portfolio| portfolio.infeasible);
        let mut report = Report { infeasible, ..Report::default() };
        let mut parts = Vec::new();
        for (portfolio, block) in portfolios.into_iter().zip(&self.reduction.blocks) {
            report.out_of_memory |= portfolio.is_out_of_memory();
            report.moves += portfolio.moves;
            report.nodes += portfolio.nodes;
            let mut root_bound = portfolio.proof.bound;
            if let Some(tree) = &portfolio.tree {
                let (size, total) = (tree.root_size(), report.model.get_or_insert_default());
                total.variables += size.variables;
                total.rows += size.rows;
                total.nonzeros += size.nonzeros;
                report.nodes += tree.nodes;
                report.pricing_nodes += tree.pricing_nodes();
                root_bound = tree.root_bound().map_or(root_bound, |root| root.min(root_bound));
            }
            if portfolio.infeasible != infeasible || portfolio.proof.bound == 0 {
                continue;
            }
            report.root_bound += if infeasible { 0 } else { root_bound };
            let source = portfolio.proof.source;
            report.bound_from.extend((!report.bound_from.contains(&source)).then_some(source));
            parts.extend(portfolio.proof.lifted(&block.vertices));
            if source == "clique" {
                report.clique = parts.last().map(|part| part.vertices.clone());
            }
        }
        let claim = if infeasible { Claim::Infeasible } else { Claim::LowerBound(self.bound()) };
        report.certificate =
            certify.then(|| Certificate::new(self.reduction.instance, claim, parts));
        report
    }
}
