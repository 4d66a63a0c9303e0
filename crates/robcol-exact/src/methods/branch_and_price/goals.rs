//! The stages of branch-and-price on one scale: column generation at the root, and then for each
//! goal a list of the root's sets, and a tree or an [assembly](super::assembly).

use std::sync::Mutex;

use robcol_check::Step;
use robcol_core::search::{Effort, Incumbent};
use robcol_core::{Cost, ModelSize};
use robcol_model::ModelError;

use super::assembly::{self, Assembly};
use super::branching::Pseudocosts;
use super::master::Master;
use super::node::{Context, Worker};
use super::pricing::{Allowance, Sweep};
use super::scale::Scale;
use super::tree::Tree;
use crate::Options;
use crate::budget::Loan;
use crate::methods::{Turn, target};

/// The first goal is this far above the root's bound, or this share of the way to the target if that
/// is less.
const FIRST_GAP: f64 = 0.005;
const FIRST_SHARE: f64 = 0.15;
/// Each tree should take about this many times the effort of the one before.
const GROWTH: f64 = 4.0;
/// Where a sweep takes more than this, one list is made to serve several goals.
const EXPENSIVE_SWEEP: Effort = 1_000_000;
/// Such a list reaches this many times as far above the root's bound as the goal does.
const LOOKAHEAD: Cost = 3;
/// A node's column generation is put back after this fraction of all the effort so far.
const NODE_FRACTION: u64 = 4;

/// An assembly is given up for trees once it has taken this many times all the effort before it.
/// That happens where sets tie in great numbers.
const ASSEMBLY_PATIENCE: u64 = 8;

/// A goal is above the last by between these shares of what that was above the root's bound.
const SHORTEST_STEP: f64 = 0.04;
const LONGEST_STEP: f64 = 0.5;
/// A tree counts as at least this many times as large as the one before, so that the rate is
/// positive.
const LEAST_GROWTH: f64 = 1.01;
/// Within this many steps of the target, that is the goal. A last small step would repeat nearly
/// all the effort.
const LAST_STEP: f64 = 1.6;

pub(super) struct Proved {
    pub(super) bound: Cost,
    pub(super) steps: Vec<Step>,
}

/// The root's sets of low reduced cost.
struct List {
    sweep: Sweep,
    /// The reduced cost that they were asked for up to.
    asked: i64,
}

/// A goal below which there is no coloring.
#[derive(Clone, Copy)]
struct Exhausted {
    goal: Cost,
    spent: Effort,
}

pub(super) struct Goals {
    pub(super) scale: Scale,
    root: Master,
    list: Option<List>,
    tree: Option<Tree>,
    assembly: Option<Assembly>,
    /// Whether goals are tried by assembly. This is settled once the root has converged.
    assembles: bool,
    workers: Vec<Worker>,
    pseudocosts: Mutex<Pseudocosts>,
    exhausted: Vec<Exhausted>,
    /// For the tree in hand, or the proof of the last one.
    loan: Loan,
    pub(super) nodes: u64,
    spent: Effort,
    /// The certificate of the tree in hand has outgrown the memory allowed.
    pub(super) out_of_memory: bool,
}

impl Goals {
    pub(super) fn new(root: Master, scale: Scale, loan: Loan) -> Self {
        Self {
            scale,
            root,
            list: None,
            tree: None,
            assembly: None,
            assembles: false,
            workers: vec![Worker::default()],
            pseudocosts: Mutex::default(),
            exhausted: Vec::new(),
            loan,
            nodes: 1,
            spent: 0,
            out_of_memory: false,
        }
    }

    /// The root's bound, once column generation has ended.
    pub(super) fn root_bound(&self) -> Option<Cost> {
        self.root
            .converged
            .then(|| self.scale.proved(self.root.bound()))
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

    /// Works on the stage in hand. Returns what it spent, and what was proved.
    pub(super) fn advance(
        &mut self,
        turn: &Turn,
        options: &Options,
    ) -> Result<(Effort, Option<Proved>), ModelError> {
        let incumbent = turn.incumbent;
        let before = self.spent;
        let allowance = Allowance {
            effort: turn.effort,
            threads: turn.threads,
            stop: incumbent.stop(),
        };

        let mut proved = None;
        if !self.root.converged {
            let bound = self.root.bound();
            self.spent += self
                .root
                .generate(self.scale.threshold(target(incumbent)), allowance)?;
            if self.root.bound() > bound {
                let steps = vec![Step::Close(self.root.priced().duals)];
                proved = Some(Proved {
                    bound: self.scale.proved(self.root.bound()),
                    steps,
                });
            }
            self.assembles = self.suits_assembly(incumbent, options);
        } else if self.tree.is_some()
            || self.assembly.is_some()
            || self.complete_list(incumbent, allowance, options)
        {
            proved = if self.assembles {
                self.assemble(turn, allowance, options)
            } else {
                self.search(turn, options)?
            };
        }

        if options.certify
            && let Some(proved) = &mut proved
        {
            proved.steps.splice(..0, self.root.exact.step(self.scale));
        }
        Ok((self.spent - before + 1, proved))
    }

    fn suits_assembly(&self, incumbent: &Incumbent, options: &Options) -> bool {
        let kernel = incumbent.kernel();
        incumbent.rigidity().is_some()
            && assembly::suits(kernel.vertex_count(), kernel.usable_colors())
            && self.root.sweep_effort() >= options.assembly_sweep
    }

    /// Works on the list for the next goal, and tells whether there was nothing left to do.
    fn complete_list(
        &mut self,
        incumbent: &Incumbent,
        allowance: Allowance,
        options: &Options,
    ) -> bool {
        let goal = self.next_goal(incumbent);
        let needed = self.reach(goal, incumbent);

        // A list that fell short of what it was asked for is as long as a list may be.
        let serves = |list: &List| list.asked >= needed || list.sweep.reach() < list.asked;
        if !self.list.as_ref().is_some_and(serves) {
            let root = self.scale.proved(self.root.bound());
            let lookahead = if self.root.sweep_effort() > EXPENSIVE_SWEEP {
                LOOKAHEAD
            } else {
                1
            };
            let furthest = target(incumbent).min(root + (goal - root) * lookahead);
            let asked = self.reach(furthest, incumbent);
            let sweep = self.root.listing(needed, asked, options.list_limit);
            self.list = Some(List { sweep, asked });
        }

        let Some(List { sweep, .. }) = &mut self.list else {
            return true;
        };
        if sweep.is_complete() {
            return true;
        }
        self.spent += self.root.advance(sweep, allowance);
        false
    }

    /// The reduced cost up to which the list is needed for this goal.
    fn reach(&self, goal: Cost, incumbent: &Incumbent) -> i64 {
        let threshold = self.scale.threshold(goal);
        if self.assembles {
            assembly::reach(
                &self.root.priced(),
                incumbent.kernel().usable_colors(),
                threshold,
            )
        } else {
            self.root.admitted(threshold)
        }
    }

    /// Works on the assembly in hand or a new one, and returns what it proves if it ends.
    fn assemble(&mut self, turn: &Turn, allowance: Allowance, options: &Options) -> Option<Proved> {
        let incumbent = turn.incumbent;
        let goal = self
            .assembly
            .as_ref()
            .map_or_else(|| self.next_goal(incumbent), |assembly| assembly.goal);
        let context = Context {
            incumbent,
            pseudocosts: &self.pseudocosts,
            scale: self.scale,
            exact: &self.root.exact,
            goal,
            list_limit: options.list_limit,
            effort: turn.effort,
            certify: options.certify,
        };

        let counted_effort = self.assembly.as_ref().map_or(0, |assembly| assembly.spent);
        let started = self
            .assembly
            .take()
            .or_else(|| Assembly::new(self.root.priced(), &self.list.as_ref()?.sweep, &context));
        let Some(mut assembly) = started else {
            self.give_up_assembly();
            return None;
        };
        assembly.search(&self.root.groups, &context, allowance);
        self.spent += assembly.spent - counted_effort;

        if assembly.is_exhausted() {
            let bound = context.target();
            self.exhausted.push(Exhausted {
                goal,
                spent: assembly.spent,
            });
            return Some(Proved {
                bound,
                steps: vec![assembly.into_step()],
            });
        }

        if assembly.spent > ASSEMBLY_PATIENCE * (self.spent - assembly.spent) {
            self.give_up_assembly();
        } else {
            self.assembly = Some(assembly);
        }
        None
    }

    /// Trees need a list of their own.
    fn give_up_assembly(&mut self) {
        self.assembles = false;
        self.list = None;
    }

    /// Works on the tree in hand or a new one, and returns what it proves if it ends.
    fn search(&mut self, turn: &Turn, options: &Options) -> Result<Option<Proved>, ModelError> {
        let incumbent = turn.incumbent;
        let goal = self
            .tree
            .as_ref()
            .map_or_else(|| self.next_goal(incumbent), |tree| tree.goal);
        let context = Context {
            incumbent,
            pseudocosts: &self.pseudocosts,
            scale: self.scale,
            exact: &self.root.exact,
            goal,
            list_limit: options.list_limit,
            effort: turn.effort.max(self.spent / NODE_FRACTION),
            certify: options.certify,
        };

        // What the tree had before this turn is already counted.
        let counted_nodes = self.tree.as_ref().map_or(0, |tree| tree.nodes);
        let counted_effort = self.tree.as_ref().map_or(0, |tree| tree.spent);
        let mut tree = self.tree.take().unwrap_or_else(|| {
            let list = self.list.as_ref().map(|list| &list.sweep);
            let root = self.workers[0].after_pricing(&self.root, list, Vec::new(), &context);
            Tree::new(root, &mut self.workers[0], &context)
        });

        self.workers
            .resize_with(turn.threads.max(self.workers.len()), Worker::default);
        let room = self.loan.room();
        tree.search(
            &mut self.workers[..turn.threads],
            &context,
            turn.effort,
            room,
        )?;
        self.loan.record(tree.bytes());
        self.nodes += tree.nodes - counted_nodes;
        self.spent += tree.spent - counted_effort;

        if !tree.is_exhausted() || self.scale.is_stale(target(incumbent)) {
            self.out_of_memory = tree.has_outgrown(room);
            self.tree = Some(tree);
            return Ok(None);
        }
        self.exhausted.push(Exhausted {
            goal,
            spent: tree.spent,
        });
        Ok(Some(Proved {
            bound: context.target(),
            steps: tree.into_steps(),
        }))
    }

    /// Effort grows about exponentially with the goal, at a rate that the last two trees show.
    fn next_goal(&self, incumbent: &Incumbent) -> Cost {
        let root = self.scale.proved(self.root.bound());
        let bound = self.exhausted.last().map_or(root, |tree| tree.goal);
        let target = target(incumbent);

        let step = match self.exhausted[..] {
            [.., earlier, later] => {
                let growth = (later.spent as f64 / (earlier.spent + 1) as f64).max(LEAST_GROWTH);
                let rate = growth.ln() / (later.goal - earlier.goal) as f64;
                let gap = (bound - root) as f64;
                (GROWTH.ln() / rate)
                    .min(LONGEST_STEP * gap)
                    .max(SHORTEST_STEP * gap)
            }
            _ => {
                (FIRST_GAP * root.max(target / 2) as f64).min(FIRST_SHARE * (target - root) as f64)
            }
        };

        if (target - bound) as f64 <= LAST_STEP * step {
            target
        } else {
            target.min(bound + (step as Cost).max(1))
        }
    }
}
