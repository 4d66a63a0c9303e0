//! Branch-and-price on the set-partitioning model: one variable for each stable set, every vertex
//! covered once, and at most k sets.
//!
//! Column generation solves the root. Then a series of trees each asks "is there a coloring below
//! this goal?", with the goal rising from the root's bound. A narrow gap leaves few sets to list
//! and few nodes, each tree that finds nothing raises the bound, and the first that finds a
//! coloring goes on to prove the optimum. No good incumbent is needed, and memory stays small.

mod branching;
mod groups;
mod master;
mod node;
mod pricing;
mod scale;
mod sets;
mod simplex;
mod tree;

use std::sync::Mutex;

use robcol_check::{Rule, Step};
use robcol_core::{Coloring, Cost, Incumbent, Instance, ModelSize, Stop};
use robcol_model::ModelError;

use self::branching::Pseudocosts;
use self::groups::{Groups, Index};
use self::master::Master;
use self::node::{Context, Worker};
use self::scale::Scale;
use self::tree::Tree;
use crate::proof::Proof;
use crate::{Computed, Options};

/// Pricing and the simplex keep n² numbers.
pub(crate) const MAX_VERTICES: usize = 2_000;

/// The first goal is this far above the root's bound.
const FIRST_GAP: f64 = 0.005;
/// Each tree should take about this many times the work of the one before.
const GROWTH: f64 = 4.0;

pub(crate) struct BranchAndPrice {
    scale: Scale,
    root: Master,
    tree: Option<Tree>,
    workers: Vec<Worker>,
    pseudocosts: Mutex<Pseudocosts>,
    /// The goal and the work of each tree that found nothing.
    exhausted: Vec<(Cost, u64)>,
    pub(crate) nodes: u64,
    pub(crate) work: u64,
    /// The certificate of the tree in hand has outgrown the memory allowed.
    pub(crate) out_of_memory: bool,
}

/// What there is to prove. With no coloring the instance has no penalties, and a bound of 1 says
/// that there is none.
fn target(incumbent: &Incumbent) -> Cost {
    incumbent.rigidity().map_or(1, |_| incumbent.target())
}

/// Column generation at the root, started from the incumbent's classes.
fn root_master(incumbent: &Incumbent, scale: Scale) -> Result<Master, ModelError> {
    let instance = incumbent.instance();
    let classes = incumbent.coloring().map(|coloring| coloring.classes()).unwrap_or_default();
    // A class's cost is about quadratic in its size, so a dual is about what its vertex pays.
    let mean = scale.working(target(incumbent)) / instance.vertex_count() as i64;
    let mut guess = vec![mean; instance.vertex_count()];
    for class in &classes {
        for &v in class {
            guess[v] += scale.working(class.iter().map(|&u| instance.penalty(u, v)).sum()) / 2;
        }
    }
    let sets: Vec<Vec<_>> =
        classes.iter().map(|class| class.iter().map(|&v| v as Index).collect()).collect();
    let groups = Groups::new(instance, scale, &[]);
    Master::new(
        groups,
        instance.usable_colors(),
        scale,
        sets.iter().map(Vec::as_slice),
        &guess,
        incumbent.stop(),
    )
}

impl BranchAndPrice {
    /// The incumbent has a coloring, or else its instance has no penalties.
    pub(crate) fn new(incumbent: &Incumbent) -> Result<Self, ModelError> {
        let scale = Scale::new(target(incumbent), incumbent.instance().vertex_count());
        let root = root_master(incumbent, scale)?;
        let workers = vec![Worker::default()];
        Ok(Self {
            scale,
            root,
            tree: None,
            workers,
            pseudocosts: Mutex::default(),
            exhausted: Vec::new(),
            nodes: 0,
            work: 0,
            out_of_memory: false,
        })
    }

    /// The root's bound, once column generation has ended.
    pub(crate) fn root_bound(&self) -> Option<Cost> {
        self.root.converged.then(|| self.scale.proved(self.root.bound()))
    }

    pub(crate) fn root_size(&self) -> ModelSize {
        self.root.size()
    }

    /// The nodes below the root that had to price.
    pub(crate) fn pricing_nodes(&self) -> u64 {
        self.workers.iter().map(|worker| worker.pricing_nodes).sum()
    }

    /// Works for about `effort`, and returns the best bound that it raised the incumbent's to.
    pub(crate) fn advance(
        &mut self,
        incumbent: &Incumbent,
        effort: u64,
        options: &Options,
    ) -> Result<Option<Proof>, ModelError> {
        let (end, mut best) = (self.work.saturating_add(effort), None);
        while self.work < end
            && !self.out_of_memory
            && !incumbent.is_done()
            && incumbent.bound() < target(incumbent)
        {
            if self.scale.is_stale(target(incumbent)) {
                *self = Self { nodes: self.nodes, work: self.work, ..Self::new(incumbent)? };
            }
            let proved = if self.root.converged {
                self.search(incumbent, end - self.work, effort, options)?
            } else {
                let threshold = self.scale.threshold(target(incumbent));
                self.work += self.root.generate(threshold, end - self.work, incumbent.stop())?;
                self.nodes = self.nodes.max(1);
                Some(self.root_proof())
            };
            if let Some((bound, steps)) = proved.filter(|&(bound, _)| incumbent.raise_bound(bound))
            {
                let rule = Rule::Tree { exponent: self.scale.exponent, steps };
                best = Some(Proof::new(incumbent.instance(), bound, "branch-and-price", rule));
            }
        }
        Ok(best)
    }

    fn root_proof(&self) -> (Cost, Vec<Step>) {
        (self.scale.proved(self.root.bound()), vec![Step::Close(self.root.priced().duals)])
    }

    /// Works on the tree in hand or a new one, and returns what it proves if it ends.
    fn search(
        &mut self,
        incumbent: &Incumbent,
        left: u64,
        effort: u64,
        options: &Options,
    ) -> Result<Option<(Cost, Vec<Step>)>, ModelError> {
        let goal = self.tree.as_ref().map_or_else(|| self.next_goal(incumbent), |tree| tree.goal);
        let Options { list_limit, certify, .. } = *options;
        let context = Context {
            incumbent,
            pseudocosts: &self.pseudocosts,
            scale: self.scale,
            goal,
            list_limit,
            effort,
            certify,
        };
        let (mut tree, before) = match self.tree.take() {
            Some(tree) => {
                let before = (tree.nodes, tree.work);
                (tree, before)
            }
            None => {
                let root = self.workers[0].after_pricing(&self.root, Vec::new(), &context);
                (Tree::new(root, &mut self.workers[0], &context), (0, 0))
            }
        };
        self.workers.resize_with(options.threads.max(self.workers.len()), Worker::default);
        tree.search(&mut self.workers[..options.threads], &context, left, options.memory / 3)?;
        self.nodes += tree.nodes - before.0;
        self.work += tree.work - before.1 + 1;
        if !tree.is_exhausted() || self.scale.is_stale(target(incumbent)) {
            self.out_of_memory = tree.recorded_bytes > options.memory / 3;
            self.tree = Some(tree);
            return Ok(None);
        }
        self.exhausted.push((goal, tree.work));
        Ok(Some((context.target(), tree.into_steps())))
    }

    /// Work grows about exponentially with the goal, at a rate that the last two trees show.
    fn next_goal(&self, incumbent: &Incumbent) -> Cost {
        let (bound, root, target) =
            (incumbent.bound(), self.scale.proved(self.root.bound()), target(incumbent));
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

/// The LP bound of the set-partitioning model, by column generation, and the size of the LP at the
/// end. The classes of `start` are its first columns.
pub fn set_partitioning_bound(
    instance: &Instance,
    start: Option<&Coloring>,
    stop: &Stop,
) -> Result<(Computed, Option<ModelSize>), ModelError> {
    let n = instance.vertex_count();
    if n > MAX_VERTICES {
        return Ok((
            Computed::Unavailable(format!("it is limited to {MAX_VERTICES} vertices")),
            None,
        ));
    }
    let incumbent = Incumbent::new(instance, stop.clone(), 0.0);
    start.map(|start| incumbent.offer(start.clone()));
    let most =
        incumbent.rigidity().unwrap_or_else(|| instance.class_cost(&(0..n).collect::<Vec<_>>()));
    let scale = Scale::finest(most);
    let mut master = root_master(&incumbent, scale)?;
    master.generate(scale.threshold(most + 1), u64::MAX, stop)?;
    let computed = if scale.proved(master.bound()) > most {
        Computed::Unavailable("the LP has no solution, so k colors are too few".into())
    } else {
        Computed::unless_stopped(master.bound() as f64 * f64::from(scale.exponent).exp2(), stop)
    };
    Ok((computed, Some(master.size())))
}
