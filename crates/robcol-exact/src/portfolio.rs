//! All the methods on one block. They work in rounds of growing effort and share one incumbent.
//! The instance's structure says which methods take part, and the bounds so far say which gets
//! most of the effort.

use robcol_check::{Part, Rule};
use robcol_core::Incumbent;
use robcol_heuristics::{LocalSearch, backtrack, branching_order, first_fit};
use robcol_model::ModelError;

use crate::Options;
use crate::bounds::{Packing, Semidefinite, balance};
use crate::branch_and_price::{self, BranchAndPrice};
use crate::clique::oversized_clique;
use crate::neighborhoods::Neighborhoods;
use crate::proof::Proof;
use crate::workers::{Job, lock, run_all};

/// Up to this many vertices a color, pricing is fast.
const SMALL_CLASSES: usize = 7;
/// Branch-and-price gets this many times the heuristics' effort while it has the best bound.
const LEADING_SHARE: u64 = 24;
/// A method that is unlikely to help gets this fraction, so that the search stays complete.
const TRAILING_FRACTION: u64 = 8;
/// Up to this many vertices, or this many colors, backtracking can be the fastest proof.
const BACKTRACKING_VERTICES: usize = 45;
const BACKTRACKING_COLORS: usize = 3;
/// Rounds with less effort than this are not worth starting threads for.
const PARALLEL_EFFORT: u64 = 200_000;
/// Re-solving classes pays only once a round can afford a few dozen of them at a time.
const NEIGHBORHOOD_EFFORT: u64 = 4_000_000;

pub(crate) struct Portfolio<'a> {
    incumbent: &'a Incumbent<'a>,
    options: Options,
    /// One for each thread.
    searches: Vec<(LocalSearch, Neighborhoods)>,
    /// Until there is a coloring, this works on the graph without penalties.
    pub(crate) tree: Option<BranchAndPrice>,
    semidefinite: Option<Semidefinite>,
    packing: Option<Packing>,
    balanced: bool,
    /// The proof of the incumbent's bound, or that there is no coloring.
    pub(crate) proof: Proof,
    pub(crate) infeasible: bool,
    pub(crate) moves: u64,
    /// The nodes of backtracking, and of trees that are gone.
    pub(crate) nodes: u64,
}

/// What the jobs of one round hand in.
#[derive(Default)]
struct Findings {
    proofs: Vec<Proof>,
    moves: u64,
    nodes: u64,
    failure: Option<ModelError>,
}

impl<'a> Portfolio<'a> {
    pub(crate) fn new(incumbent: &'a Incumbent<'a>, options: &Options) -> Self {
        let instance = incumbent.instance();
        // Each thread has a move table of its own.
        let tables = options.threads.min(options.memory / 2 / LocalSearch::memory(instance)).max(1);
        let seeds = (0..tables as u64).map(|thread| options.seed.wrapping_add(thread << 40));
        Self {
            incumbent,
            options: options.clone(),
            searches: seeds
                .map(|seed| (LocalSearch::new(seed), Neighborhoods::new(!seed)))
                .collect(),
            tree: None,
            semidefinite: None,
            packing: Some(Packing::default()),
            balanced: false,
            proof: Proof::default(),
            infeasible: false,
            moves: 0,
            nodes: 0,
        }
    }

    pub(crate) fn for_subgraph(incumbent: &'a Incumbent<'a>, options: &Options) -> Self {
        let options = Options { threads: 1, heuristics: true, ..options.clone() };
        Self { packing: None, ..Self::new(incumbent, &options) }
    }

    /// Runs rounds until about `effort` is spent, and returns what was.
    pub(crate) fn run_within(&mut self, effort: u64) -> u64 {
        let (mut round, mut spent) = (LocalSearch::quick_effort(self.incumbent.instance()) / 4, 0);
        while spent < effort && !self.is_done() && self.round(round).is_ok() {
            spent = 3 * self.moves + self.tree.as_ref().map_or(0, |tree| tree.work) + round;
            round *= 2;
        }
        spent
    }

    pub(crate) fn is_done(&self) -> bool {
        self.infeasible || self.is_out_of_memory() || self.incumbent.is_done()
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        LocalSearch::memory(self.incumbent.instance()) > self.options.memory / 2
            || self.tree.as_ref().is_some_and(|tree| tree.out_of_memory)
    }

    /// The first coloring, and the bound that costs next to nothing.
    pub(crate) fn warm_up(&mut self, effort: u64) {
        let (instance, stop) = (self.incumbent.instance(), self.incumbent.stop());
        if self.incumbent.rigidity().is_none() && self.options.heuristics {
            self.incumbent.offer(first_fit(instance));
        }
        if self.options.all_bounds && !std::mem::replace(&mut self.balanced, true) {
            balance(instance, stop).into_iter().for_each(|proof| self.adopt(proof));
        }
        if self.options.heuristics && !self.is_done() {
            self.moves += self.searches[0].0.improve(self.incumbent, effort);
        }
    }

    fn adopt(&mut self, proof: Proof) {
        self.incumbent.raise_bound(proof.bound);
        if proof.bound > self.proof.bound {
            self.proof = proof;
        }
    }

    /// One round, in which each thread's heuristics get `effort`.
    pub(crate) fn round(&mut self, effort: u64) -> Result<(), ModelError> {
        if self.moves == 0 {
            self.warm_up(effort);
        }
        if self.incumbent.rigidity().is_none() {
            return self.seek_coloring(effort);
        }
        self.branch_and_price(effort)?;
        if self.is_done() { Ok(()) } else { self.side_by_side(effort) }
    }

    fn threads(&self, effort: u64) -> usize {
        if effort < PARALLEL_EFFORT { 1 } else { self.options.threads }
    }

    fn has_small_classes(&self) -> bool {
        let instance = self.incumbent.instance();
        instance.vertex_count() <= SMALL_CLASSES * instance.usable_colors()
    }

    /// Whether branch-and-price has the best bound, or can be expected to.
    fn tree_leads(&self) -> bool {
        let instance = self.incumbent.instance();
        let expected = self.has_small_classes()
            && instance.has_listed_penalties()
            && instance.vertex_count() <= 400;
        let rooted = self.tree.as_ref().and_then(BranchAndPrice::root_bound).is_some();
        !self.options.all_bounds
            || if rooted { self.proof.source == "branch-and-price" || expected } else { expected }
    }

    fn branch_and_price(&mut self, effort: u64) -> Result<(), ModelError> {
        let n = self.incumbent.instance().vertex_count();
        let share = match (self.tree_leads(), self.has_small_classes()) {
            (true, _) if self.packing.is_some() => effort.saturating_mul(LEADING_SHARE),
            (true, _) => 4 * effort,
            (false, true) => effort,
            (false, false) => effort / TRAILING_FRACTION,
        };
        // One LP solve cannot be paused, so a large instance waits until it can afford some.
        if n > branch_and_price::MAX_VERTICES || share < n.pow(3) as u64 / 4 || self.is_done() {
            return Ok(());
        }
        let options = Options { threads: self.threads(share / 16), ..self.options.clone() };
        let tree = match &mut self.tree {
            Some(tree) => tree,
            none => none.insert(BranchAndPrice::new(self.incumbent)?),
        };
        let parallel = if tree.root_bound().is_some() { options.threads as u64 } else { 1 };
        let proof = tree.advance(self.incumbent, share.saturating_mul(parallel), &options)?;
        proof.into_iter().for_each(|proof| self.adopt(proof));
        Ok(())
    }

    /// The heuristics, and the bounds that take one thread each.
    fn side_by_side(&mut self, effort: u64) -> Result<(), ModelError> {
        let (incumbent, options, threads) = (self.incumbent, &self.options, self.threads(effort));
        let (instance, stop) = (incumbent.instance(), incumbent.stop());
        let (n, listed) = (instance.vertex_count(), instance.has_listed_penalties());
        let (small_classes, tree_leads) = (self.has_small_classes(), self.tree_leads());
        let findings = std::sync::Mutex::new(Findings::default());
        let shared = &findings;
        let mut jobs: Vec<Job> = Vec::new();
        let others = options.all_bounds && listed && !tree_leads;
        if let Some(packing) =
            self.packing.as_mut().filter(|_| others && n > 2 * instance.usable_colors())
        {
            let share =
                if ["", "subgraphs"].contains(&self.proof.source) { effort } else { effort / 4 };
            jobs.push(Box::new(move || {
                let proof = packing.advance(instance, share, options, stop);
                lock(shared).proofs.push(proof);
            }));
        }
        if others && n <= Semidefinite::MAX_VERTICES && 2 * effort >= Semidefinite::review_effort(n)
        {
            let semidefinite = self.semidefinite.get_or_insert_with(|| Semidefinite::new(instance));
            jobs.push(Box::new(move || {
                let proof = semidefinite.advance(instance, 2 * effort, stop);
                lock(shared).proofs.extend(proof);
            }));
        }
        // With hardly any penalties the problem is nearly plain coloring, where backtracking shines.
        let plain = instance.product().0 == 0
            && (0..n).map(|v| instance.listed(v).len()).sum::<usize>() < n;
        let suits = options.all_bounds
            && (plain || n <= BACKTRACKING_VERTICES || instance.colors() <= BACKTRACKING_COLORS);
        if suits || n > branch_and_price::MAX_VERTICES {
            let share = if suits { 2 * effort } else { effort / TRAILING_FRACTION / 4 };
            jobs.push(Box::new(move || {
                let (proof, nodes) = enumerate(incumbent, share, options.certify);
                let mut findings = lock(shared);
                findings.proofs.extend(proof);
                findings.nodes += nodes;
            }));
        }
        let resolve = small_classes && listed && effort >= NEIGHBORHOOD_EFFORT;
        for (search, neighborhoods) in
            self.searches.iter_mut().take(threads).filter(|_| options.heuristics)
        {
            jobs.push(Box::new(move || {
                let moves = search.improve(incumbent, effort);
                let failure =
                    if resolve { neighborhoods.improve(incumbent, 2 * effort).err() } else { None };
                let mut findings = lock(shared);
                findings.moves += moves;
                findings.failure = findings.failure.take().or(failure);
            }));
        }
        run_all(jobs, threads);
        let Findings { proofs, moves, nodes, failure } = std::mem::take(&mut *lock(&findings));
        proofs.into_iter().for_each(|proof| self.adopt(proof));
        (self.moves, self.nodes) = (self.moves + moves, self.nodes + nodes);
        failure.map_or(Ok(()), Err)
    }

    /// A round of plain k-coloring: find any coloring, or prove that there is none.
    fn seek_coloring(&mut self, effort: u64) -> Result<(), ModelError> {
        let (instance, stop) = (self.incumbent.instance(), self.incumbent.stop());
        let graph = instance.without_penalties();
        let plain = Incumbent::new(&graph, stop.clone(), 0.0);
        let mut proof = oversized_clique(&graph, effort, stop).map(|vertices| Proof {
            bound: 1,
            source: "clique",
            parts: vec![Part { vertices, bound: 1, rule: Rule::Clique }],
        });
        let n = graph.vertex_count();
        if proof.is_none() && self.options.heuristics {
            let threads = self.threads(effort);
            let plain = &plain;
            let jobs = self.searches.iter_mut().take(threads).map(|(search, _)| {
                Box::new(move || {
                    search.improve(plain, effort);
                }) as Job
            });
            run_all(jobs.collect(), threads);
            self.moves += effort;
        }
        if proof.is_none() && (self.options.all_bounds || n > branch_and_price::MAX_VERTICES) {
            let (refuted, nodes) = enumerate(&plain, effort / 2, self.options.certify);
            (proof, self.nodes) = (refuted, self.nodes + nodes);
        }
        if proof.is_none()
            && !plain.is_done()
            && n <= branch_and_price::MAX_VERTICES
            && effort >= n.pow(3) as u64 / 4
        {
            let tree = match &mut self.tree {
                Some(tree) => tree,
                none => none.insert(BranchAndPrice::new(&plain)?),
            };
            proof = tree.advance(&plain, effort, &self.options)?;
        }
        if let Some(coloring) = plain.coloring() {
            self.incumbent.offer(coloring);
            self.nodes += self.tree.take().map_or(0, |tree| tree.nodes);
        } else if let Some(proof) = proof {
            (self.proof, self.infeasible) = (proof, true);
        }
        Ok(())
    }
}

/// Backtracks within `effort`. Returns the proof, if the search ends, and its nodes.
fn enumerate(incumbent: &Incumbent, effort: u64, certify: bool) -> (Option<Proof>, u64) {
    let search = backtrack(incumbent, effort);
    let bound = incumbent.rigidity().map_or(1, |_| incumbent.target());
    // The target may have fallen on the way, and a certificate needs a tree for the final one.
    let order = || if certify { branching_order(incumbent, bound) } else { Some(Vec::new()) };
    let proof =
        |order| Proof::new(incumbent.instance(), bound, "enumeration", Rule::Enumeration { order });
    (search.exhausted.then(order).flatten().map(proof), search.nodes)
}
