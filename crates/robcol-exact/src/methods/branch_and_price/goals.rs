//! The stages of branch-and-price on one scale: column generation at the root, and then for each
//! goal a list of the root's sets and a tree.

use std::sync::Mutex;

use robcol_check::Step;
use robcol_core::{Cost, Incumbent, ModelSize};
use robcol_model::ModelError;

use super::branching::Pseudocosts;
use super::master::Master;
use super::node::{Context, Worker};
use super::pricing::{Allowance, Sweep};
use super::scale::Scale;
use super::tree::Tree;
use crate::Options;
use crate::methods::{Turn, target};

/// The first goal is this far above the root's bound.
const FIRST_GAP: f64 = 0.005;
/// Each tree should take about this many times the work of the one before.
const GROWTH: f64 = 4.0;
/// Where a sweep takes more than this, one list is made to serve several goals.
const EXPENSIVE_SWEEP: u64 = 1_000_000;
/// Such a list reaches this many times as far above the root's bound as the goal does.
const LOOKAHEAD: Cost = 3;
/// A node's column generation is put back after this fraction of all the work so far.
const NODE_FRACTION: u64 = 4;

/// A bound, and the steps that prove it.
type Proved = (Cost, Vec<Step>);

pub(super) struct Goals {
    pub(super) scale: Scale,
    root: Master,
    /// The root's sets of low reduced cost, and the threshold that they were asked for up to.
    list: Option<(Sweep, i64)>,
    tree: Option<Tree>,
    workers: Vec<Worker>,
    pseudocosts: Mutex<Pseudocosts>,
    /// The goal and the work of each tree that found nothing.
    exhausted: Vec<(Cost, u64)>,
    pub(super) nodes: u64,
    work: u64,
    /// The certificate of the tree in hand has outgrown the memory allowed.
    pub(super) out_of_memory: bool,
}

impl Goals {
    pub(super) fn new(root: Master, scale: Scale) -> Self {
        Self {
            scale,
            root,
            list: None,
            tree: None,
            workers: vec![Worker::default()],
            pseudocosts: Mutex::default(),
            exhausted: Vec::new(),
            nodes: 1,
            work: 0,
            out_of_memory: false,
        }
    }

    /// The root's bound, once column generation has ended.
    pub(super) fn root_bound(&self) -> Option<Cost> {
        self.root.converged.then(|| self.scale.proved(self.root.bound()))
    }

    pub(super) fn is_on_pool(&self) -> bool {
        self.root.is_on_pool()
    }

    pub(super) fn root_size(&self) -> ModelSize {
        self.root.size()
    }

    /// The nodes below the root that had to price.
    pub(super) fn pricing_nodes(&self) -> u64 {
        self.workers.iter().map(|worker| worker.pricing_nodes).sum()
    }

    /// Whether the stage in hand can use several threads.
    pub(super) fn is_parallel(&self) -> bool {
        self.root.converged || self.root.is_sweeping()
    }

    /// Works on the stage in hand. Returns the work, and what was proved.
    pub(super) fn advance(
        &mut self,
        turn: &Turn,
        options: &Options,
    ) -> Result<(u64, Option<Proved>), ModelError> {
        let (incumbent, before) = (turn.incumbent, self.work);
        let allowance =
            Allowance { effort: turn.effort, threads: turn.threads, stop: incumbent.stop() };
        let mut proved = None;
        if !self.root.converged {
            let bound = self.root.bound();
            self.work += self.root.generate(self.scale.threshold(target(incumbent)), allowance)?;
            if self.root.bound() > bound {
                let close = Step::Close(self.root.priced().duals);
                proved = Some((self.scale.proved(self.root.bound()), vec![close]));
            }
        } else if self.tree.is_some() || self.complete_list(incumbent, allowance, options) {
            proved = self.search(turn, options)?;
        }
        if let Some((_, steps)) = proved.as_mut().filter(|_| options.certify) {
            steps.splice(..0, self.root.exact.step(self.scale));
        }
        Ok((self.work - before + 1, proved))
    }

    /// Works on the list for the next goal, and tells whether there was nothing left to do.
    fn complete_list(
        &mut self,
        incumbent: &Incumbent,
        allowance: Allowance,
        options: &Options,
    ) -> bool {
        let goal = self.next_goal(incumbent);
        let needed = self.admitted(goal);
        // A list that fell short of what it was asked for is as long as a list may be.
        let serves = |(sweep, asked): &(Sweep, i64)| *asked >= needed || sweep.reach() < *asked;
        if !self.list.as_ref().is_some_and(serves) {
            let root = self.scale.proved(self.root.bound());
            let lookahead = if self.root.sweep_work() > EXPENSIVE_SWEEP { LOOKAHEAD } else { 1 };
            let asked = self.admitted(target(incumbent).min(root + (goal - root) * lookahead));
            self.list = Some((self.root.listing((needed, asked), options.list_limit), asked));
        }
        let Some((sweep, _)) = self.list.as_mut().filter(|(sweep, _)| !sweep.is_complete()) else {
            return true;
        };
        self.work += self.root.advance(sweep, allowance);
        false
    }

    fn admitted(&self, goal: Cost) -> i64 {
        self.root.admitted(self.scale.threshold(goal))
    }

    /// Works on the tree in hand or a new one, and returns what it proves if it ends.
    fn search(&mut self, turn: &Turn, options: &Options) -> Result<Option<Proved>, ModelError> {
        let incumbent = turn.incumbent;
        let goal = self.tree.as_ref().map_or_else(|| self.next_goal(incumbent), |tree| tree.goal);
        let context = Context {
            incumbent,
            pseudocosts: &self.pseudocosts,
            scale: self.scale,
            exact: &self.root.exact,
            goal,
            list_limit: options.list_limit,
            effort: turn.effort.max(self.work / NODE_FRACTION),
            certify: options.certify,
        };
        let (nodes, work) = self.tree.as_ref().map_or((0, 0), |tree| (tree.nodes, tree.work));
        let mut tree = self.tree.take().unwrap_or_else(|| {
            let list = self.list.as_ref().map(|(sweep, _)| sweep);
            let root = self.workers[0].after_pricing(&self.root, list, Vec::new(), &context);
            Tree::new(root, &mut self.workers[0], &context)
        });
        self.workers.resize_with(turn.threads.max(self.workers.len()), Worker::default);
        let memory = options.memory / 3;
        tree.search(&mut self.workers[..turn.threads], &context, turn.effort, memory)?;
        self.nodes += tree.nodes - nodes;
        self.work += tree.work - work;
        if !tree.is_exhausted() || self.scale.is_stale(target(incumbent)) {
            self.out_of_memory = tree.recorded_bytes > memory;
            self.tree = Some(tree);
            return Ok(None);
        }
        self.exhausted.push((goal, tree.work));
        Ok(Some((context.target(), tree.into_steps())))
    }

    /// Work grows about exponentially with the goal, at a rate that the last two trees show.
    fn next_goal(&self, incumbent: &Incumbent) -> Cost {
        let root = self.scale.proved(self.root.bound());
        let bound = self.exhausted.last().map_or(root, |&(goal, _)| goal);
        let target = target(incumbent);
        let gap = (bound - root) as f64;
        let step = match self.exhausted[..] {
            [.., (earlier, earlier_work), (later, later_work)] => {
                let rate = (later_work as f64 / (earlier_work + 1) as f64).max(1.01).ln()
                    / (later - earlier) as f64;
                (GROWTH.ln() / rate).min(0.5 * gap).max(0.04 * gap)
            }
            _ => FIRST_GAP * root.max(target / 2) as f64,
        };
        // A last small step would repeat nearly all the work.
        if (target - bound) as f64 <= 1.6 * step {
            target
        } else {
            target.min(bound + (step as Cost).max(1))
        }
    }
}
